"""Models and their scores, in words."""

from collections.abc import Mapping
from typing import Any

Result = Mapping[str, Any]


def of_evaluation(report: Result) -> str:
    in_use, width = report["recordings_in_use"], max(map(len, report["by_exercise"]))
    lines = [
        _headline(report),
        f"  as int8 {report['int8_window_accuracy']:.1%} of windows, "
        f"by the two-sum tree {report['tree_window_accuracy']:.1%}",
        f"  where it may stay unsure: {in_use['right']} recordings named rightly, "
        f"{in_use['wrong']} wrongly and {in_use['unnamed']} not at all",
    ]
    if proper := report["proper"]:
        lines.append(
            f"  done properly or not: {proper['window_accuracy']:.1%} of windows and "
            f"{proper['recording_accuracy']:.1%} of recordings; always the commoner answer "
            f"{proper['always_the_commoner']:.1%} of windows"
        )
    people = (f"{who} {share:.1%}" for who, share in report["by_person"].items())
    lines += [f"  by person: {', '.join(people)}", f"  {'':{width}}  precision  recall    F1"]
    lines += [
        f"  {name:{width}}  {each['precision']:9.2f}  {each['recall']:6.2f}  {each['f1']:4.2f}"
        for name, each in report["by_exercise"].items()
    ]
    return "\n".join(lines + ([f"  drawn in {report['plot']}"] if "plot" in report else []))


def of_model(card: Result) -> str:
    layout, data, sizes = card["layout"], card["trained_on"], card["sizes_bytes"]
    lines = [
        f"{card['id']}, for {layout['sensor']} ({', '.join(layout['groups'])})",
        f"  names {', '.join(card['exercises'])}",
        f"  {'judges' if card['judges_proper'] else 'does not judge'} whether it is done properly",
        f"  trained on {data['minutes']:g} minutes; people: {data['people']}; {data['source']}",
        f"  {_headline(card['scores']) if card['scores'] else 'not evaluated'}",
        f"  {sizes['float'] / 1000:.0f} kB, and {sizes['int8'] / 1000:.0f} kB as int8",
    ]
    if not card["may_name"]:
        lines.append("  it only suggests a name, as it has not proved itself on new people")
    return "\n".join(lines + ([f"  written to {card['folder']}"] if "folder" in card else []))


def _headline(report: Result) -> str:
    return (
        f"{report['window_accuracy']:.1%} of {report['windows']} windows "
        f"({report['window_s']:g} s; {', '.join(report['channels'])}) and "
        f"{report['recording_accuracy']:.1%} of {report['recordings']} recordings, "
        f"held out by {report['split']}"
    )
