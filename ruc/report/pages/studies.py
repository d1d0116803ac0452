"""The pages of a sweep and of a sample."""

from dataclasses import replace
from functools import partial

from ruc.report.blocks import Blocks, Chart, Column, Page, Section, Tile, cents, table, text
from ruc.report.figures import samples, sweeps
from ruc.report.pages import cost_blocks, frame
from ruc.runtime.words import count, dollars, number, percent, round_dollars
from ruc.schema.contents import StudyTables


def sweep_page(study: StudyTables) -> Page:
    rows = study.sweep
    best = rows.loc[rows.saving.round(2).idxmax()]
    settings: dict[str, Column] = {
        "load_level": ("Load level", "{:g}".format),
        "candidates": ("Candidates", number),
        "max_open": ("Most open", number),
    }
    outcomes = cost_blocks.outcome_table(
        "sweep", "Settings", rows, settings | {"baseline_cost": ("Baseline ($)", cents)}
    )
    blocks: Blocks = [
        Chart(sweeps.saving(study)),
        Chart(sweeps.congestion_removed(study), half=True),
        Chart(sweeps.seconds(study), half=True),
        replace(outcomes, key_columns=len(settings)),
    ]
    split = f"and {count(best.buses_split, 'bus')} split, " if "buses_split" in rows else ""
    lead = "Each saving is against the baseline at the same load level, and leaves out penalties."
    return frame.of_study(
        study,
        facts=[f"sweep of {count(len(rows), 'setting')}"],
        headline=f"Switching saves up to {round_dollars(best.saving)}",
        lead=f"That is with {sweeps.describe({name: best[name] for name in sweeps.SETTINGS})}.",
        tiles=[
            Tile(
                "saving",
                "Largest saving",
                dollars(best.saving),
                f"{percent(best.saving_pct)} of its baseline cost",
            ),
            Tile("removed", "Congestion removed", percent(best.congestion_removed_pct, 1), "at that setting"),
            Tile("lines", "Lines opened", number(best.lines_open), f"{split}at that setting"),
            Tile("least", "Smallest saving", dollars(rows.saving.min()), "of any setting"),
        ],
        sections=[Section("sweep", "Sweep", "How do the settings matter?", lead, blocks)],
    )


def sample_page(study: StudyTables) -> Page:
    drawn, all_rows = count(study.samples["sample"].nunique(), "sample"), study.variants
    rows = all_rows[all_rows.variant.isin(study.samples.variant)]
    best = rows.sort_values("mean_saving_pct", ascending=False, kind="stable").iloc[0]
    own, sure = study.samples[study.samples.variant == best.variant], study.summary.get("confidence", 0.95)
    columns: dict[str, Column] = {
        "variant": ("Variant", text),
        "mean_cost": ("Mean cost ($)", cents),
        "cost_ci": ("± ($)", cents),
        "mean_saving_pct": ("Mean saving", percent),
        "saving_pct_ci": ("± (points)", cents),
        "congestion_removed_pct": cost_blocks.OUTCOME_COLUMNS["congestion_removed_pct"],
        "median_lines_open": ("Median lines", partial(number, decimals=1)),
        "mean_solves": ("Mean solves", partial(number, decimals=1)),
        "mean_seconds": ("Mean time (s)", cents),
    }
    savings: Blocks = [
        Chart(samples.variants(study), f"Whiskers are {sure:.0%} confidence intervals.", half=True),
        Chart(samples.savings(study), "A box spans the middle half of the samples.", half=True),
        table("variants", "Variants", all_rows, columns),
    ]
    steps = (
        "The cost of congestion is the cost plus penalty above the uncongested cost. "
        "It is shown as a share of the baseline's, over all samples."
    )
    variant = f"{best.variant}, the best variant," if len(rows) > 1 else f"the variant {best.variant}"
    often = "A line that opens in most samples is worth a planner's look."
    return frame.of_study(
        study,
        facts=[drawn, count(len(rows), "variant")],
        headline=f"Switching saves {percent(best.mean_saving_pct)} on average",
        lead=f"That is the mean of {variant} over {drawn}.",
        tiles=[
            Tile("saving", "Mean saving", dollars(own.saving.mean()), f"by {best.variant}"),
            Tile(
                "baseline_cost",
                "Mean baseline cost",
                dollars(own.baseline_cost.mean()),
                "with every line closed",
            ),
            Tile("least", "Worst sample", percent(own.saving_pct.min()), "saved"),
            Tile("most", "Best sample", percent(own.saving_pct.max()), "saved"),
        ],
        sections=[
            Section(
                "savings",
                "Savings",
                "How large is the saving, and how certain?",
                "Every variant is run on the same samples.",
                savings,
            ),
            Section(
                "iterations",
                "Iterations",
                "How fast is congestion removed?",
                steps,
                [Chart(samples.iterations(study))],
            ),
            Section("lines", "Lines", "Which lines open?", often, [Chart(samples.lines(study))]),
        ],
    )
