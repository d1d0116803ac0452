function mpc = ct_mixed
% Buses out of order, an isolated one with load, and two dispatchable loads of which one is partly served.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1 3  0  0 0 0 1 1 0 230 1 1.1 0.9;
	9 4 20  5 0 0 1 1 0 230 1 1.1 0.9;
	3 1 40 10 0 0 1 1 0 230 1 1.1 0.9;
	2 1 60 10 0 0 2 1 0 230 1 1.1 0.9;
	7 1  0  8 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
	1   0 0 99 -99 1 100 1 500   0;
	3   0 0  0   0 1 100 0   0 -99;
	3 -10 0  0  -6 1 100 1   0 -30;
	2   0 0  0   0 1 100 1   0 -20;
];
mpc.branch = [
	1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360;
	2 3 0.01 0.1 0 0 0 0 0 0 1 -360 360;
	1 3 0.01 0.1 0 0 0 0 0 0 1 -360 360;
	2 7 0.01 0.1 0 0 0 0 0 0 1 -360 360;
];
mpc.gencost = [
	2 0 0 2  10     0   0 0;
	2 0 0 2  50     0   0 0;
	2 0 0 3 0.5    60   0 0;
	1 0 0 2 -20 -1000   0 0;
];
