package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
)

var reasons = map[runtime.Reason]string{
	runtime.Straddles:   "a set straddles the boundary: the tube has room both to satisfy and to violate an atom",
	runtime.TooShort:    "the tube is too short: the spec looks past its end",
	runtime.Inexact:     "a bound is not exact, and the true one may decide the spec: unless it is rounding, a larger --budget can tell",
	runtime.Unlogged:    "a signal is read before its first value, where it is unknown",
	runtime.NoValue:     "an atom has no value in part of a set",
	runtime.ModesDiffer: "the modes differ: the spec is true in one and false in another",
}

func (p page) explanation(x *runtime.Explanation) {
	rows := [][]string{{"", "formula", "at t", "robustness", "arises at", "verdict"}}
	p.tree(&rows, x.Tree, "", "")
	if fmt.Fprintln(p); x.Modes != nil {
		p.modes(x)
	}
	if widths := widthsOf(rows); widths[len(widths)-1] <= p.width() {
		p.table(rows)
	} else {
		p.narrowTree(rows[1:])
	}
	fmt.Fprintf(p, "  %s\n\n", p.Faint("L and U mark the paths that decide the lower and the upper bound."))
	if x.Lower == x.Upper && x.LowerCause == x.UpperCause {
		p.witness("witness", x.LowerWitness)
	} else {
		p.witness("L witness", x.LowerWitness)
		p.witness("U witness", x.UpperWitness)
	}
	for _, reason := range x.Reasons {
		p.line("undefined", "%s", reasons[reason])
	}
}

// modes lists the modes' own results, and says which one the tree shows. Of many
// it lists those that decide, and the first few with each verdict.
func (p page) modes(x *runtime.Explanation) {
	const all, each = 12, 4
	rows := [][]string{{"", "mode", "robustness", "verdict"}}
	var count [3]int // by verdict
	for mode, r := range x.Modes {
		lower, upper := mode == x.LowerCause.Mode, mode == x.UpperCause.Mode
		if count[r.Verdict]++; len(x.Modes) <= all || count[r.Verdict] <= each || lower || upper || mode == x.Mode {
			rows = append(rows, []string{marks(lower, upper), fmt.Sprint(mode), Interval(r.Lower, r.Upper), p.Verdict(r.Verdict)})
		}
	}
	if p.table(rows); len(rows) <= len(x.Modes) {
		fmt.Fprintf(p, "  Of all %d modes, %d are true, %d false and %d undefined; --json lists them.\n", len(x.Modes), count[runtime.True], count[runtime.False], count[runtime.Undefined])
	}
	fmt.Fprintf(p, "\n  In mode %d:\n", x.Mode)
}

// marks shows which of the spec's bounds come through a row.
func marks(lower, upper bool) string {
	marks := []byte("  ")
	if lower {
		marks[0] = 'L'
	}
	if upper {
		marks[1] = 'U'
	}
	return string(marks)
}

// tree appends a row for n, which lead starts, and rows for its children, which indent starts.
func (p page) tree(rows *[][]string, n *runtime.Node, lead, indent string) {
	const widest = 72 // columns: the tree must leave room for the numbers
	label := n.Text
	if n.Name != "" {
		label = n.Name + ": " + label
	}
	if n.Omitted > 0 {
		label += fmt.Sprintf(" (%d operands not shown)", n.Omitted)
	}
	arises := causeTime(n.LowerCause)
	if upper := causeTime(n.UpperCause); upper != arises {
		arises += ", " + upper
	}
	label = runewidth.Truncate(text.Printable(label), widest, "…")
	*rows = append(*rows, []string{marks(n.DecidesLower, n.DecidesUpper), lead + label, Time(n.Time), Interval(n.Lower, n.Upper), arises, p.Verdict(n.Verdict)})
	if len(indent) > 4*widest {
		indent = "…" // deeper than a screen can show
	}
	for i, child := range n.Children {
		if i == len(n.Children)-1 {
			p.tree(rows, child, indent+"└ ", indent+"  ")
		} else {
			p.tree(rows, child, indent+"├ ", indent+"│ ")
		}
	}
}

func causeTime(c runtime.Cause) string {
	if c.Atom == "" {
		return "-"
	}
	return Time(c.Time)
}

// narrowTree writes the rows of a tree with each one's numbers below its formula.
func (p page) narrowTree(rows [][]string) {
	for _, row := range rows {
		lead := row[1][:len(row[1])-len(strings.TrimLeft(row[1], "│├└ "))]
		below := strings.NewReplacer("├", "│", "└", " ").Replace(lead)
		fmt.Fprintf(p, "%s %s\n   %s  %s %s %s\n", row[0], row[1], below, row[5], row[3], p.Faint("at t = "+row[2]))
	}
}

// widthsOf returns the width of each column but the last, and then that of a whole line.
func widthsOf(rows [][]string) []int {
	widths := make([]int, len(rows[0]))
	last := len(widths) - 1
	widths[last] = len("  undefined")
	for i := range widths[:last] {
		for _, row := range rows {
			widths[i] = max(widths[i], runewidth.StringWidth(row[i]))
		}
		widths[last] += 2 + widths[i]
	}
	return widths
}

// table writes rows in columns. The last is not padded, so it may be coloured.
func (p page) table(rows [][]string) {
	widths := widthsOf(rows)
	for _, row := range rows {
		last := len(row) - 1
		for i, cell := range row[:last] {
			p.WriteString("  " + runewidth.FillRight(cell, widths[i]))
		}
		p.WriteString("  " + row[last] + "\n")
	}
}

// witness shows the variables that the atom reads; the JSON has the whole state.
func (p page) witness(label string, w *runtime.Witness) {
	if w == nil {
		return
	}
	var values []string
	for _, dim := range slices.Compact(slices.Clone(w.Reads)) {
		values = append(values, w.Names[dim]+" = "+format(w.State[dim], 10))
	}
	if values == nil {
		values = []string{"any state"}
	}
	atom := w.Atom
	if w.Negated {
		atom = "not (" + atom + ")"
	}
	p.line(label, "%s at t = %s gives %s, by %s", strings.Join(values, ", "), Time(w.Time), Number(w.Robustness), atom)
}
