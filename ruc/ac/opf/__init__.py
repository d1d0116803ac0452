"""The AC OPF. ``formulation``, ``blocks`` and ``ipopt`` need casadi, which the extra ``ac`` installs."""
