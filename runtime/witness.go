package runtime

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Witness is a state in a step's set at which the deciding atom attains a bound.
type Witness struct {
	// On a continuous tube, Time may lie between Step's and the next.
	Cause
	Negated bool // the spec counts the atom under a not

	State []float64
	Names []string // of State's dimensions
	Reads []int    // the dimensions that the atom depends on, which may be derived ones

	// Robustness is the state's own, with the sign that it has in the spec. It
	// equals the bound, unless that is not exact.
	Robustness float64
}

// witness returns the witness at the end of a path, or nil.
func (e *Evaluator) witness(ctx context.Context, path []vm.Link) *Witness {
	m, end := e.machine, path[len(path)-1]
	in := m.Program.Instrs[end.Instr]
	if in.Op != code.Bound {
		return nil
	}
	state, time, value := m.Solver.Witness(ctx, in.A, end.Step, end.Side)
	if state == nil {
		return nil
	}
	w := &Witness{Cause: e.causeAt(end), Negated: end.Side != path[0].Side, State: state, Names: e.dimensionNames(), Robustness: value}
	if w.Time = time; w.Negated {
		w.Robustness = 0 - value
	}
	for _, in := range atomAlone(m.Solver.Program.Program, in.A).Tape {
		if in.Op == expr.State {
			w.Reads = append(w.Reads, m.Solver.Dimension(in.A))
		}
	}
	slices.Sort(w.Reads)
	for dim := len(e.gaps) - 1; dim >= 0; dim-- {
		if (column{e.data, e.gaps, dim}).missing(m.Origin(end.Step)) {
			w.leaveOut(dim)
		}
	}
	return w
}

// leaveOut removes a dimension that has no value at the witness's step.
func (w *Witness) leaveOut(dim int) {
	w.State, w.Names = slices.Delete(w.State, dim, dim+1), slices.Delete(w.Names, dim, dim+1)
	w.Reads = slices.DeleteFunc(w.Reads, func(read int) bool { return read == dim })
	for i, read := range w.Reads {
		if read > dim {
			w.Reads[i]--
		}
	}
}

// dimensionNames returns what the spec calls the bound tube's dimensions.
func (e *Evaluator) dimensionNames() []string {
	if e.data.Names != nil {
		return slices.Clone(e.data.Names)
	}
	names := make([]string, e.data.Dim())
	for i := range names {
		if names[i] = fmt.Sprint("x", i); e.spec.Declared == len(names) {
			names[i] = e.spec.States[i].Name
		}
	}
	return names
}

// atomAlone returns a program whose spec is one atom of p.
func atomAlone(p *code.Program, atom int32) *code.Program {
	alone := *p
	alone.Instrs, alone.Outline = []code.Instr{{Op: code.Bound, A: atom}}, []code.Node{{}}
	return alone.Extract(code.Spec{})
}

// Profile is a tube as one atom sees it: the range of the expression that the
// atom compares with a threshold. Where both sides of the comparison depend on
// the state, that is the atom's robustness, and the threshold is 0.
type Profile struct {
	Expression string
	Below      bool // the atom holds below the threshold, and otherwise above it

	// By step. On a continuous tube the range covers the time until the next step.
	Times, Lower, Upper, Threshold []float64
}

// Profile projects a tube on the atom with that text, as Cause and Atoms give it.
// On a tube with modes, each range is the hull of theirs.
func (e *Evaluator) Profile(ctx context.Context, t *reach.Tube, atom string) (_ *Profile, err error) {
	if ctx, err = e.begin(ctx, t); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(e.spec.Atoms, func(a code.Atom) bool { return a.Text == atom })
	if i < 0 {
		return nil, fmt.Errorf("the spec has no atom %q", atom)
	}
	if slices.ContainsFunc(e.spec.Atoms, func(a code.Atom) bool { return a.Text == atom && a.Value != e.spec.Atoms[i].Value }) {
		return nil, fmt.Errorf("several atoms are shown as %q; name their long parts with let", atom)
	}
	spec := atomAlone(e.spec, int32(i))
	spec.Atoms[0].Skip, spec.Atoms[0].Flag = [2]bool{}, false
	alone, a := e.with(spec), &spec.Atoms[0]
	p := &Profile{Expression: a.Subject, Below: a.Below}
	for mode, sets := range e.modes {
		if _, err := alone.run(ctx, sets, vm.Everywhere); err != nil {
			return nil, err
		}
		for origin := range e.source.Times {
			threshold, lower, upper := alone.rangeAt(origin, e.spec.Atoms[i].Flag)
			if mode > 0 {
				p.Lower[origin], p.Upper[origin] = min(p.Lower[origin], lower), max(p.Upper[origin], upper)
				continue
			}
			p.Times, p.Threshold = append(p.Times, e.data.Times[e.position(origin)]), append(p.Threshold, threshold)
			p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
		}
	}
	return p, nil
}

// rangeAt returns the threshold of a spec that is one atom, and the range of its
// expression from a step of the caller's tube until the next.
func (e *Evaluator) rangeAt(origin int, flag bool) (threshold, lower, upper float64) {
	m := e.machine
	a, step := &m.Program.Atoms[0], m.StepOf(e.position(origin))
	var p Point
	p.set(0, m.At(m.Root, step))
	for later, end := step+1, m.StepOf(e.position(origin+1)); later < end; later++ {
		p.widen(m.At(m.Root, later))
	}
	m.Solver.Load(step)
	threshold = m.Solver.Row(a.Threshold, step, step+1)[0]
	if flag { // whose value is the signal itself
		return threshold, p.Lower, p.Upper
	}
	if a.Below {
		p.Lower, p.Upper = -p.Upper, -p.Lower
	}
	lower, upper = addBack(threshold, p.Lower, p.Upper, e.frame.Sets != nil)
	return threshold, lower, upper
}

// addBack returns a range from its distance to a threshold. Where a far threshold
// has taken the digits of a set's range, it is widened by what was lost.
func addBack(threshold, lo, hi float64, ofSet bool) (lower, upper float64) {
	lower, upper = threshold+lo, threshold+hi
	switch size := math.Abs(threshold); {
	case size-size != 0:
		return math.Inf(-1), math.Inf(1)
	case ofSet && size > 0x1p10*max(math.Abs(lower), math.Abs(upper)):
		return lower - size*0x1p-51, upper + size*0x1p-51
	}
	return lower, upper
}
