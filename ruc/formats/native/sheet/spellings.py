"""The usual names of tables and columns. Case, spaces, punctuation and units do not count."""

_BUS = "bus node busname busid busnumber busno busnum busi nodename nodeid"
_UNIT = (
    "unit generator gen resource unitname unitid generatorname generatorid genname genid genuid resourcename"
)
_LINE = "line branch linename lineid branchname branchid"
_ID = "id uid number no"
_ENDS = {
    "from_bus": "from fbus busfrom fromnode frombusid frombusname frombusnumber frombusno bus1",
    "to_bus": "to tbus busto tonode tobusid tobusname tobusnumber tobusno bus2",
}
_STARTUP = "startup startupcosts startcost startupprice sucost"
_VOLTAGE = "kv voltage basevoltage nominalvoltage voltagelevel vnom nominalkv"
_INTERVAL = {
    "kind": "type",
    "start_day": "day date startdate begindate fromdate firstday",
    "start": "from begin starttime begintime plannedstart firsthour starthour fromhour",
    "end_day": "enddate todate lastday",
    "end": "to until stop endtime plannedend lasthour endhour tohour",
}

PART_NAMES = {"bus": _BUS, "unit": f"{_UNIT} plant", "line": _LINE}
ZONE = "zone area region loadzone zonename areaname zoneid"
HOURLY_VALUES = {
    "load_mw": "demand p pd activepower value mwload forecast loadforecast demandforecast "
    "systemload totalload",
    "max_mw": "available availablecapacity pmax capacity value forecast mwmax",
}

COLUMNS: dict[str, dict[str, str]] = {
    "case": {"setting": "parameter option key name"},
    "settings": {"day": "date operatingday operatingdate startdate", "period_min": "periodlength interval"},
    "buses": {
        "name": f"{_BUS} {_ID}",
        "zone": ZONE,
        "load_mw": "demand pd pload mwload peakload peakdemand",
        "load_mvar": "demand qd qload mvarload",
        "load_share": "share loadfraction loaddistributionfactor distributionfactor ldf",
        "base_kv": _VOLTAGE,
        "reference": "slack slackbus swing referencebus ref isslack",
        "latitude": "lat",
        "longitude": "lon lng long",
        "min_voltage_pu": "vmin",
        "max_voltage_pu": "vmax",
        "shunt_mw": "gs",
        "shunt_mvar": "bs",
    },
    "lines": {
        "name": f"{_LINE} {_ID}",
        **_ENDS,
        "reactance_pu": "x brx xpu seriesreactance",
        "reactance_ohm": "x seriesreactance",
        "resistance_pu": "r brr rpu seriesresistance",
        "resistance_ohm": "r seriesresistance",
        "charging_pu": "b brb linecharging",
        "limit_mw": "rating ratea ratinga capacity normalrating normallimit thermallimit thermalrating "
        "contrating continuousrating flowlimit linelimit linerating maxflow max snom mva mvarating mwlimit",
        "emergency_limit_mw": "emergencyrating emergency sterating contingencyrating contingencylimit",
        "short_term_limit_mw": "shorttermrating shortterm loaddumprating loaddumplimit loaddump",
        "in_service": "status brstatus active",
        "tap": "tapratio ratio",
        "shift_deg": "phaseshift",
        "base_kv": _VOLTAGE,
        "circuit": "ckt circuitid",
    },
    "dc_lines": {"name": f"{_LINE} {_ID}", **_ENDS},
    "units": {
        "co2_t_per_mwh": "co2rate emissionrate emissions",
        "name": f"{_UNIT} {_ID}",
        "bus": f"{_BUS} genbus",
        "max_mw": "pmax pgmax mwmax maximum capacity maxcapacity maxoutput maximumoutput maxpower maxgen "
        "maxgeneration maximumcapacity ecomax economicmax pnom installedcapacity",
        "min_mw": "pmin pgmin mwmin minimum mincapacity minoutput minimumoutput minpower mingen "
        "mingeneration minimumgeneration minload minimumload minstablelevel ecomin economicmin",
        "price": "marginalcost energyprice offerprice energycost incrementalcost bidprice srmc cost",
        "variable_cost": "vom variableom variableoandm varom vomcost variableomcost varcost",
        "heat_rate": "incrementalheatrate averageheatrate avgheatrate",
        "fuel_price": "fuelcost",
        "fuel_cost_per_mwh": "fuelcost fuelprice",
        "no_load_cost": "noload",
        "startup_cost": _STARTUP,
        "shutdown_cost": "shutdown stopcost",
        "min_up_h": "minuptime minimumuptime minrun minruntime minimumruntime minon minontime mut",
        "min_down_h": "mindowntime minimumdowntime minoff minofftime mdt",
        "ramp_mw_per_h": "ramprate ramplimit",
        "ramp_up_mw_per_h": "rampuprate ramprateup rampuplimit",
        "ramp_down_mw_per_h": "rampdownrate rampratedown rampdownlimit",
        "initial_h": "initialhours initialstatus",
        "initial_mw": "initialoutput initialpower",
        "fuel": "fueltype",
        "min_mvar": "qmin",
        "max_mvar": "qmax",
    },
    "profile": {
        "load_mw": "mw load demand pd forecast loadforecast demandforecast systemload totalload total system",
        "load_mwh": "mwh load demand",
        "share": "shareofpeak factor loadfactor multiplier pu pct load demand",
    },
    "storage": {"name": _ID, "bus": _BUS},
    "offers": {"unit": _UNIT, "mw": "quantity", "price": "offerprice bidprice marginalcost"},
    "polynomials": {"unit": _UNIT},
    "startup_costs": {"unit": _UNIT, "cost": f"{_STARTUP} startupcost"},
    "reserve_units": {"unit": _UNIT},
    "reserve_offers": {"unit": _UNIT},
    "interface_lines": {"line": _LINE},
    "co2_curves": {"unit": _UNIT},
    "budget_units": {"unit": _UNIT},
    "hubs": {"name": "hub hubname", "bus": _BUS, "weight": "factor share"},
    "outages": {
        "name": "outage contingency contingencyname contingencyid outagename outageid label ctg id",
        "line": f"{_LINE} outagedline outagedbranch",
        "unit": _UNIT,
    },
    "out_of_service": {
        "name": "element equipment facility outage",
        "line": _LINE,
        "unit": _UNIT,
        **_INTERVAL,
    },
    "schedule": {
        "element": "name equipment facility",
        "line": _LINE,
        "bus": f"{_BUS} substation",
        "detail": "arrangement secondbar elements",
        "operation": "action",
        "hour": "period hourending he",
        **_INTERVAL,
    },
}

NEED_A_UNIT = (
    "initial",
    "initialstatus",
    "shunt",
    "cost",
    "mvar",
    "co2",
    "co2rate",
    "emissionrate",
    "emissions",
)
"""Spellings that could mean two things unless their heading has a unit."""

_LABELS = (
    "owner operator company utility county country address manufacturer author contact colour color url "
    "datasource updated lastupdated updatedby commissioned commissioningyear yearbuilt built inserviceyear "
    "category ptid"
)
_PLACES = "substation station location site"
LABELS = {
    "": _LABELS,
    "buses": f"{_PLACES} state province city source",
    "lines": f"{_PLACES} {ZONE} type length conductor fromname toname",
    "units": f"{_PLACES} {ZONE} state province city plant plantname plantid plantcode type unittype "
    "technology primemover model latitude longitude lat lon source co2 co2rate emissionrate emissions",
    "storage": f"{_PLACES} type technology source",
    "offers": "block segment step",
    "outages": "source",
    **dict.fromkeys(("out_of_service", "schedule"), "id reason cause work ticket"),
}
"""Columns that cannot change the result, by their table."""

TABLES = {
    "case": "settings",
    "buses": "bus busses nodes node busbars",
    "lines": "line branches branch transmission transmissionlines aclines circuits",
    "units": "unit generators generator gens gen generatingunits generationunits plants powerplants "
    "resources thermalunits",
    "load": "loads demand demands loadprofile loadprofiles demandprofile",
    "availability": "availabilities renewables renewable wind solar windandsolar",
    "offers": "offer offercurves energyoffers",
    "outages": "outage contingencies contingency ctg ctgs n1 n1contingencies",
    "storage": "storageunits batteries battery",
    "reserves": "reserve reserverequirements",
    "interfaces": "interface",
    "dc_lines": "dcline hvdc hvdclines",
}
TABLE_FILLERS = "data table list sheet info input inputs hourly forecast forecasts mw system zonal by zone"
"""Words that may stand beside a table's name, as in ``Hourly load data``."""
TABLE_WORDS = {
    "load": "load loads demand demands consumption",
    "units": "unit units generator generators gen gens generation plants",
    "lines": "line lines branch branches transformer transformers transmission",
    "outages": "outage outages contingency contingencies",
}
"""Words that mark a table's name. A table with one of these words is never left out."""
PROSE_TABLES = "notes note readme about cover contents sources comments changes index"
"""Names of sheets of prose, which are never taken for a misspelling of one of ruc's tables."""
