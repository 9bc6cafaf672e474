"""The statistics, worded for people."""

from collections.abc import Sequence

from homereach.cli.analyze.batch import Result


def reliability(result: Result) -> str:
    return _lines(
        result,
        f"{result['people']} people, {len(result['columns'])} occasions",
        f"ICC(A,1) {result['icc']:.3f}, {result['grade']}; "
        f"95% interval {_span(result['icc_interval'], '.3f')}",
        f"standard error of measurement {_number(result['sem'])}",
        f"minimal detectable change {_number(result['mdc'])}",
        *map(_summary, result["columns"], result["occasions"]),
    )


def agreement(result: Result) -> str:
    first, second = result["columns"]
    return _lines(
        result,
        f"{result['people']} people, {first} minus {second}",
        f"bias {_number(result['bias'])}; 95% interval {_span(result['bias_interval'])}",
        f"limits of agreement {_span(result['limits_of_agreement'])}",
        f"paired t-test {_p(result['t_test_p'])}; Wilcoxon {_p(result['wilcoxon_p'])}",
        f"Pearson {_number(result['pearson_r'])}; Spearman {_number(result['spearman_rho'])}; "
        f"variance ratio {_number(result['variance_ratio'])}",
        _summary(first, result["first"]),
        _summary(second, result["second"]),
    )


def _lines(result: Result, *lines: str) -> str:
    return "\n  ".join([*lines, *([f"plot: {result['plot']}"] if result["plot"] else [])])


def _summary(name: str, summary: Result) -> str:
    quartiles = _span((summary["lower_quartile"], summary["upper_quartile"]))
    return (
        f"{name}: mean {_number(summary['mean'])}, SD {_number(summary['sd'])}; "
        f"median {_number(summary['median'])}, quartiles {quartiles}; "
        f"Shapiro-Wilk {_p(summary['shapiro_p'])}"
    )


def _number(value: float | None) -> str:
    return "none" if value is None else format(value, ".4g" if abs(value) < 1000 else ".0f")


def _span(ends: Sequence[float] | None, form: str | None = None) -> str:
    if ends is None:
        return "none"
    return " to ".join(format(end, form) if form else _number(end) for end in ends)


def _p(value: float | None) -> str:
    if value is None:
        return "not possible"
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
