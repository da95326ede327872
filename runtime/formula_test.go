package runtime_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// A formula is a test's own syntax tree, evaluated straight from the definitions.
type formula struct {
	op     string
	lo, hi float64 // the window, in ticks
	args   []*formula
	atom   *atom
}

// An atom is a comparison with its robustness written out in Go.
type atom struct {
	text   string
	strict bool
	h      func(x []float64, t float64) float64
}

// tick is the unit of time in these tests. It has no exact float64.
const tick = 0.1

func (f *formula) String() string {
	window := ""
	if f.lo > 0 || !math.IsInf(f.hi, 1) {
		window = fmt.Sprintf("[%v*0.1, %v*0.1]", f.lo, f.hi)
		if math.IsInf(f.hi, 1) {
			window = fmt.Sprintf("[%v*0.1, inf]", f.lo)
		}
	}
	switch len(f.args) {
	case 0:
		return f.atom.text
	case 1:
		return fmt.Sprintf("%s%s (%s)", f.op, window, f.args[0])
	}
	return fmt.Sprintf("(%s) %s%s (%s)", f.args[0], f.op, window, f.args[1])
}

var (
	denseOps = []string{"not", "and", "or", "->", "xor", "iff", "G", "F", "H", "O", "U", "S", "W", "G", "F", "U", "and", "or"}
	allOps   = append([]string{"next", "prev", "s_next", "s_prev", "rise", "fall"}, denseOps...)
)

func randomFormula(r *rand.Rand, depth int, ops []string, atoms func() *atom) *formula {
	if depth == 0 || r.IntN(8) == 0 {
		return &formula{atom: atoms()}
	}
	f := &formula{op: ops[r.IntN(len(ops))], hi: math.Inf(1)}
	if len(f.op) == 1 {
		if r.IntN(2) == 0 {
			f.lo = float64(r.IntN(8)) / 2
		}
		if r.IntN(5) > 0 {
			f.hi = f.lo + float64(r.IntN(12))/2
		}
	}
	f.args = append(f.args, randomFormula(r, depth-1, ops, atoms))
	if slices.Contains([]string{"and", "or", "->", "xor", "iff", "U", "S", "W"}, f.op) {
		f.args = append(f.args, randomFormula(r, depth-1, ops, atoms))
	}
	return f
}

// A bound is a robustness value, on which side of 0 it lies, and the step that
// it came from.
type bound struct {
	value float64
	holds bool
	step  int
}

const nowhere = math.MaxInt

var (
	top    = bound{math.Inf(1), true, nowhere}
	bottom = bound{math.Inf(-1), false, nowhere}
)

func (b bound) not() bound { return bound{-b.value, !b.holds, b.step} }

func lesser(a, b bound) bound {
	switch {
	case a.value == b.value && a.holds == b.holds:
		return bound{a.value, a.holds, min(a.step, b.step)}
	case a.value < b.value || a.value == b.value && b.holds:
		return a
	}
	return b
}

// A pair is a lower and an upper bound.
type pair [2]bound

var (
	yes, no = pair{top, top}, pair{bottom, bottom}
	unknown = pair{bottom, top}
)

func (p pair) not() pair       { return pair{p[1].not(), p[0].not()} }
func (p pair) and(q pair) pair { return pair{lesser(p[0], q[0]), lesser(p[1], q[1])} }
func (p pair) or(q pair) pair  { return p.not().and(q.not()).not() }

func (p pair) verdict() string {
	switch {
	case p[0].holds:
		return "true"
	case !p[1].holds:
		return "false"
	}
	return "undefined"
}

func (a *atom) between(lo, hi float64, step int) pair {
	return pair{{lo, lo > 0 || lo == 0 && !a.strict, step}, {hi, hi > 0 || hi == 0 && !a.strict, step}}
}

// ending is what the naive evaluator assumes after the last step.
type ending int

const (
	clipped ending = iota
	opened         // --end open
	ongoing        // the stream goes on, so unbounded windows are open too
)

// naive evaluates formulas by their definitions. Times are in ticks, and exact.
type naive struct {
	ticks []float64
	atom  func(a *atom, step int) pair
	end   ending
}

func (n naive) series(f *formula) []pair {
	var a, b []pair
	if len(f.args) > 0 {
		a = n.series(f.args[0])
	}
	if len(f.args) > 1 {
		b = n.series(f.args[1])
	}
	out := make([]pair, len(n.ticks))
	for i := range out {
		out[i] = n.at(f, a, b, i)
	}
	return out
}

func (n naive) at(f *formula, a, b []pair, i int) pair {
	last := len(n.ticks) - 1
	neighbour := func(j int, otherwise pair) pair {
		switch {
		case j > last && n.end != clipped:
			return unknown
		case j < 0 || j > last:
			return otherwise
		}
		return a[j]
	}
	switch f.op {
	case "":
		return n.atom(f.atom, i)
	case "not":
		return a[i].not()
	case "and":
		return a[i].and(b[i])
	case "or":
		return a[i].or(b[i])
	case "->":
		return a[i].not().or(b[i])
	case "iff":
		return a[i].not().or(b[i]).and(b[i].not().or(a[i]))
	case "xor":
		return a[i].not().or(b[i]).and(b[i].not().or(a[i])).not()
	case "next":
		return neighbour(i+1, yes)
	case "s_next":
		return neighbour(i+1, no)
	case "prev":
		return neighbour(i-1, yes)
	case "s_prev":
		return neighbour(i-1, no)
	case "rise":
		return a[i].and(neighbour(i-1, no).not())
	case "fall":
		return a[i].not().and(neighbour(i-1, yes))
	case "G", "H":
		return n.until(f, i, func(int) pair { return yes }, func(j int) pair { return a[j].not() }).not()
	case "F", "O":
		return n.until(f, i, func(int) pair { return yes }, func(j int) pair { return a[j] })
	}
	result := n.until(f, i, func(j int) pair { return a[j] }, func(j int) pair { return b[j] })
	if f.op == "W" {
		result = result.or(n.at(&formula{op: "G", hi: f.hi}, a, nil, i))
	}
	return result
}

// until is the maximum over f's window of goal there and hold on the way.
func (n naive) until(f *formula, i int, hold, goal func(int) pair) pair {
	dir := 1
	if f.op == "H" || f.op == "O" || f.op == "S" {
		dir = -1
	}
	result, held := no, yes
	for j := i; j >= 0 && j < len(n.ticks); j += dir {
		if d := math.Abs(n.ticks[j] - n.ticks[i]); d > f.hi {
			break
		} else if d >= f.lo {
			result = result.or(held.and(goal(j)))
		}
		held = held.and(hold(j))
	}
	left := n.ticks[len(n.ticks)-1] - n.ticks[i]
	if dir > 0 && n.end != clipped && (f.lo > left || f.hi > left && (n.end == ongoing || !math.IsInf(f.hi, 1))) {
		result = result.or(held.and(unknown))
	}
	return result
}
