"""History steps in the Basic of CST's macros.

CST reads a macro in the computer's ANSI code page, so the text is ASCII, which they all share.
Numbers reach CST as strings, which keeps a decimal comma in the computer's locale out of them.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

_POINTS_A_LINE = 4

_PROCEDURES = """\
' Adds a line to the history step that is being written. An apostrophe stands for a quote.
Sub Emit(ByVal statement As String)
    pending = pending & Replace(statement, "'", Chr(34)) & vbLf
End Sub

' Continues an outline through the points "x,y x,y ...".
Sub EmitPoints(ByVal pairs As String)
    Dim pair As Variant
    For Each pair In Split(pairs, " ")
        Emit "  .LineTo '" & Replace(pair, ",", "', '") & "'"
    Next pair
End Sub

Sub EndStep(ByVal title As String)
    AddToHistory title, pending
    pending = ""
End Sub
"""


@dataclass(frozen=True)
class Step:
    """An entry of the history list. Each is a procedure, since Basic limits their size."""

    title: str
    lines: Sequence[str]


def remark(text: str) -> str:
    """Users' text on one line. The closing quote keeps a last underscore from continuing it."""
    return json.dumps(text[:80])


def call(method: str, *arguments: object) -> str:
    values = (round(value, 9) if isinstance(value, float) else value for value in arguments)
    statement = f"{method} " + ", ".join(f"'{value}'" for value in values)
    return f'Emit "{statement.rstrip()}"'


def block(owner: str, **calls: object) -> list[str]:
    """`With owner`, and a line for each method: a tuple holds several arguments, or none."""
    lines = [
        call(f"  .{method}", *(value if isinstance(value, tuple) else (value,)))
        for method, value in calls.items()
    ]
    return [f'Emit "With {owner}"', *lines, 'Emit "End With"']


def created(owner: str, **calls: object) -> list[str]:
    return block(owner, Reset=(), **calls, Create=())


def line_to(points: Sequence[Sequence[float]]) -> list[str]:
    pairs = [f"{x},{y}" for x, y in points]
    rows = (" ".join(pairs[k : k + _POINTS_A_LINE]) for k in range(0, len(pairs), _POINTS_A_LINE))
    return [f'EmitPoints "{row}"' for row in rows]


def step_calls(steps: Sequence[Step]) -> str:
    return "".join(f"    Step{k}  ' {step.title}\n" for k, step in enumerate(steps, 1))


def procedures(steps: Sequence[Step]) -> str:
    """Those that `step_calls` calls, and those that they use. They need a string `pending`."""
    return _PROCEDURES + "".join(
        f"\nSub Step{k}()\n"
        + "".join(f"    {line}\n" for line in step.lines)
        + f'    EndStep "{step.title}"\nEnd Sub\n'
        for k, step in enumerate(steps, 1)
    )
