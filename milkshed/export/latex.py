"""A rule's Python source as LaTeX. The source keeps the sums and indices that the built expressions have lost."""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

GREEK = {
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda", "mu", "nu", "xi"),
    *("pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
}
RELATIONS = {
    ast.Eq: "=",
    ast.NotEq: r"\ne",
    ast.Lt: "<",
    ast.LtE: r"\le",
    ast.Gt: ">",
    ast.GtE: r"\ge",
    ast.In: r"\in",
    ast.NotIn: r"\notin",
}
SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: r"\cdot"}
ESCAPES = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}
# How tightly each kind of expression binds. A part that binds more loosely than its place needs gets brackets.
LOOSE, SUM, PRODUCT, POWER, ATOM = range(5)
LINE_LENGTH = 85


def escaped(text: str) -> str:
    return re.sub(r"[\\^~<>_&%$#{}]", lambda found: ESCAPES.get(found[0], "\\" + found[0]), text)


def symbol(name: str) -> str:
    stem, suffix = re.sub(r"_?(\d+)$", r"_\1", name).partition("_")[::2]
    if stem in GREEK and (not suffix or suffix.isalnum() and len(suffix) <= 3):
        return rf"{{\{stem}_{{\mathrm{{{suffix}}}}}}}" if suffix else rf"\{stem}"
    return name if len(name) == 1 and name.isalpha() else rf"\text{{{escaped(name.replace('_', ' '))}}}"


@dataclass
class Writer:
    model_name: str = "m"  # what the rule calls its model
    known: Mapping[str, ast.expr] = field(default_factory=dict)  # names defined outside the rule

    def lines(self, body: list[ast.stmt], defined: str | None = None) -> list[str]:
        """The rule's results, then its local definitions. `defined` goes in front of a result that is only a term."""
        results: list[str] = []
        locals_: list[str] = []

        def read(statements: list[ast.stmt], condition: str = "") -> None:
            for statement in statements:
                if isinstance(statement, ast.Return) and statement.value is not None:
                    results.extend(self._result(statement.value, defined, condition))
                elif isinstance(statement, ast.Assign):
                    lines = self._equation(self.text(statement.targets[0]), "=", statement.value)
                    locals_.extend([rf"\text{{where }} {lines[0]}", *lines[1:]])
                    locals_[-1] += condition
                elif isinstance(statement, ast.If):
                    read(statement.body, condition + _when(self.text(statement.test)))
                    read(statement.orelse, condition + OTHERWISE)
                    condition += OTHERWISE if isinstance(statement.body[-1], ast.Return) else ""
                elif not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
                    locals_.append(self._verbatim(statement))

        read(body)
        return results + locals_

    def _result(self, node: ast.expr, defined: str | None, condition: str) -> list[str]:
        if isinstance(node, ast.IfExp):
            first = self._result(node.body, defined, condition + _when(self.text(node.test)))
            return first + self._result(node.orelse, defined, condition + OTHERWISE)
        if isinstance(node, ast.Attribute) and node.attr == "Skip":
            lines = [r"\text{no equation}"]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("complements"):
            level, margin = (self._result(side, None, "") for side in node.args)
            joined = rf"{level[-1]} \quad\perp\quad {margin[0]}"
            middle = [joined] if _length(joined) < LINE_LENGTH else [rf"{level[-1]} \quad\perp", rf"\quad {margin[0]}"]
            lines = [*level[:-1], *middle, *margin[1:]]
        elif isinstance(node, ast.Compare) and len(node.ops) == 1:
            lines = self._equation(self.text(node.left), RELATIONS.get(type(node.ops[0]), "?"), node.comparators[0])
        else:
            lines = self._equation(defined, "=", node) if defined else [self.text(node)]
        return [*lines[:-1], lines[-1] + condition]

    def _equation(self, left: str, relation: str, right: ast.expr) -> list[str]:
        lines = [f"{left} {relation}"]
        for piece in self._pieces(right):
            if _length(lines[-1]) > 20 and _length(lines[-1] + piece) > LINE_LENGTH:
                lines.append(r"\qquad {}")
            lines[-1] += f" {piece}"
        return lines

    def _pieces(self, node: ast.expr, needs: int = LOOSE) -> Iterator[str]:
        """An expression cut at the signs where a line may break."""
        text, binds = self._written(node)
        if _length(text) <= LINE_LENGTH - 20:
            yield self.text(node, needs)
        elif binds < needs:
            yield from _bracketed(list(self._pieces(node)))
        elif isinstance(node, ast.BinOp) and type(node.op) in SIGNS:
            yield from self._pieces(node.left, binds)
            first, *rest = self._pieces(node.right, PRODUCT)
            yield from (f"{SIGNS[type(node.op)]} {first}", *rest)
        elif isinstance(node, ast.Call) and (summed := self._summation(node)):
            first, *rest = self._pieces(summed[1], PRODUCT)
            yield from (f"{summed[0]} {first}", *rest)
        else:
            yield text

    def text(self, node: ast.expr, needs: int = LOOSE) -> str:
        text, binds = self._written(node)
        return rf"\left({text}\right)" if binds < needs else text

    def _written(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Constant(value=str(words)):
                return rf"\text{{{escaped(words)}}}", ATOM
            case ast.Constant(value=int(number) | float(number)):
                return f"{number:.10g}", ATOM
            case ast.Name(id=name):
                return Writer()._written(self.known[name]) if name in self.known else (symbol(name), ATOM)
            case ast.Attribute(value=ast.Name(id=owner), attr=name) if owner in (self.model_name, "pyo", "math"):
                return symbol(name), ATOM
            case ast.Subscript(value=base, slice=index):
                indices = index.elts if isinstance(index, ast.Tuple) else [index]
                return f"{{{self.text(base, ATOM)}}}_{{{self._listed(indices)}}}", ATOM
            case ast.Tuple(elts=items):
                return rf"\left({self._listed(items)}\right)", ATOM
            case ast.List(elts=items):
                return rf"\left\{{{self._listed(items)}\right\}}", ATOM
            case ast.ListComp(elt=item, generators=loops) | ast.GeneratorExp(elt=item, generators=loops):
                return rf"\left\{{{self.text(item)}\right\}}_{{{self._range(loops)}}}", ATOM
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return f"-{self.text(operand, PRODUCT)}", SUM
            case ast.BinOp(op=ast.Div(), left=top, right=bottom):
                return rf"\frac{{{self.text(top)}}}{{{self.text(bottom)}}}", POWER
            case ast.BinOp(op=ast.Pow(), left=base, right=power):
                return f"{self.text(base, ATOM)}^{{{self.text(power)}}}", POWER
            case ast.BinOp(op=sign, left=left, right=right) if type(sign) in SIGNS:
                binds = PRODUCT if isinstance(sign, ast.Mult) else SUM
                return f"{self.text(left, binds)} {SIGNS[type(sign)]} {self.text(right, PRODUCT)}", binds
            case ast.Compare(left=left, ops=signs, comparators=rights) if all(type(s) in RELATIONS for s in signs):
                sides = (f" {RELATIONS[type(s)]} {self.text(r, SUM)}" for s, r in zip(signs, rights, strict=True))
                return self.text(left, SUM) + "".join(sides), LOOSE
            case ast.BoolOp(op=word, values=parts):
                joint = r"\text{ and }" if isinstance(word, ast.And) else r"\text{ or }"
                return joint.join(self.text(part, SUM) for part in parts), LOOSE
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                cases = rf"{self.text(then)} & \text{{if }} {self.text(test)} \\ "
                cases += rf"{self.text(otherwise)} & \text{{otherwise}}"
                return rf"\begin{{cases}} {cases} \end{{cases}}", SUM
            case ast.Lambda(args=arguments, body=body):
                return rf"{', '.join(symbol(one.arg) for one in arguments.args)} \mapsto {self.text(body)}", LOOSE
            case ast.Call(func=function, args=arguments, keywords=[]):
                if summed := self._summation(node):  # it reaches to the next plus sign, so a product brackets it
                    return f"{summed[0]} {self.text(summed[1], PRODUCT)}", SUM
                name = ast.unparse(function).removeprefix("pyo.")
                if name == "sqrt":
                    return rf"\sqrt{{{self._listed(arguments)}}}", POWER
                if name == "inequality":
                    return r" \le ".join(map(self.text, arguments)), LOOSE
                return self.call(name, arguments), ATOM
        return self._verbatim(node), ATOM

    def call(self, name: str, arguments: list[ast.expr]) -> str:
        shown = [one for one in arguments if ast.unparse(one) != self.model_name]
        head = rf"\{name}" if name in ("log", "exp") else symbol(name)
        return rf"{head}\!\left({self._listed(shown)}\right)"

    def _summation(self, node: ast.Call) -> tuple[str, ast.expr] | None:
        match node:
            case ast.Call(func=ast.Name(id="sum"), args=[ast.GeneratorExp() | ast.ListComp() as terms]):
                return rf"\sum_{{{self._range(terms.generators)}}}", terms.elt
        return None

    def _range(self, loops: list[ast.comprehension]) -> str:
        parts = [rf"{self.text(loop.target)} \in {self.text(loop.iter)}" for loop in loops]
        parts += [self.text(test) for loop in loops for test in loop.ifs]
        return parts[0] if len(parts) == 1 else r"\substack{" + r" \\ ".join(parts) + "}"

    def _listed(self, items: list[ast.expr]) -> str:
        return ", ".join(map(self.text, items))

    @staticmethod
    def _verbatim(node: ast.AST) -> str:
        return rf"\texttt{{{escaped(' '.join(ast.unparse(node).split()))}}}"


OTHERWISE = r" \qquad \text{otherwise}"


def _when(test: str) -> str:
    return rf" \qquad \text{{if }} {test}"


def _bracketed(pieces: list[str]) -> list[str]:
    """Brackets of a fixed size, since \\left and \\right cannot span lines."""
    pieces[0] = rf"\Big({pieces[0]}"
    pieces[-1] += r"\Big)"
    return pieces


def _length(latex: str) -> int:
    """Roughly how many letters wide it prints."""
    return len(re.sub(r"\\[a-z]+|[{}_^\\]", "", re.sub(r"\\substack\{.*? \\\\", "", latex)))
