"""Findings and figures as people read them. The expected texts are worked out from the messages beside them."""

from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.grouping import grouped, next_steps, open_groups
from geo_biomass.core.labels import Labels
from geo_biomass.core.summaries import summarised

SURPLUS = Rule("DOC para 11", "H is at least RB.", effect="none")
UNITS = Rule("units", "The units are plausible.", effect="large")
OTHER = Rule("other", "Something else holds.")
WORDS = Labels()


def surpluses(count):
    return [
        SURPLUS.finding("warning", f"RB is {1000 * n:,} t and H is 5 t. So fNRB is 0.", f"County {n}")
        for n in range(1, count + 1)
    ]


def test_like_findings_become_one_with_a_table_of_what_differs():
    [group] = grouped(surpluses(47), WORDS)
    assert group.text == "RB is … t and H is 5 t. So fNRB is 0."
    assert group.columns == ("Applies to", "RB is … t")
    assert group.rows == tuple((f"County {n}", f"{n},000") for n in range(1, 48))
    assert group.in_brief(WORDS).endswith("There are 46 more like it.")


def test_findings_that_differ_in_words_keep_every_sentence():
    names = ("peat", "marsh", "paddy")
    [group] = grouped([OTHER.finding("fail", f"There is {name}. Leave it out.") for name in names], WORDS)
    assert (group.text, group.rows) == ("Leave it out.", tuple((f"There is {name}.",) for name in names))


def test_a_failure_is_never_grouped_with_the_warnings_of_its_rule():
    failure = SURPLUS.finding("fail", "RB is 9,000 t and H is 5 t. So fNRB is 0.", "County 9")
    groups = open_groups([*surpluses(5), failure], WORDS)
    assert [(group.status, len(group.findings)) for group in groups] == [("fail", 1), ("warning", 5)]


def test_what_could_do_the_most_comes_first_and_a_mere_note_is_no_step():
    findings = [
        *surpluses(3),
        OTHER.finding("pass", "It holds."),
        OTHER.finding("warning", "It may not hold."),
        UNITS.finding("warning", "These look like kilograms."),
        OTHER.finding("needs_evidence", "Show that it holds."),
        OTHER.finding("fail", "It does not hold."),
    ]
    groups = open_groups(findings, WORDS)
    assert [(group.bearing, group.rule) for group in groups] == [
        ("fail", "other"),
        ("needs_evidence", "other"),
        ("warning", "units"),
        ("warning", "other"),
        ("note", "DOC para 11"),
    ]
    actions = [step.action for step in next_steps(groups, WORDS)]
    assert actions == ["Mend: other", "Check: units", "Check: other", "Cite evidence"]


def by_region(symbol, count):
    return [Figure(symbol, 1, "", "test", scope=scope) for scope in ("all", *map(str, range(count)))]


def test_a_summary_shows_a_short_list_whole_and_counts_what_it_leaves_out():
    fractions, tonnes = by_region("fNRB", 4), by_region("H", 4)
    shown, left_out = summarised([*fractions[:3], tonnes[0]], [*fractions, *tonnes])
    assert (shown, left_out) == ([*fractions, tonnes[0]], "Not shown: H for 4 places.")


def test_a_summary_of_a_long_list_says_how_many_more_there_are():
    fractions = by_region("fNRB", 47)
    assert summarised(fractions[:3], fractions) == (fractions[:3], "Not shown: fNRB for 45 more places.")
