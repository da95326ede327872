package vm

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
)

// derived is which results of the tape the tube holds as dimensions of its own.
type derived struct {
	refs [][]expr.Ref // by dimension that is used
	dims []int

	// What they were matched for.
	dimensions []tube.Derived
	signals    int
	states     []int
	params     []float64
	dt         float64
}

// matchDerived makes the atoms read the tube's derived dimensions in place of
// the expressions that these stand for, at the present values of the params.
func (m *Machine) matchDerived() {
	d, data, f := &m.derived, m.job.Tube, m.job.Frame
	sameTape := func(a, b tube.Derived) bool { return &a.Tape[0] == &b.Tape[0] }
	if slices.EqualFunc(d.dimensions, data.Derived, sameTape) && d.signals == data.Signals() &&
		slices.Equal(d.states, f.Dims) && slices.Equal(d.params, f.Params) && d.dt == f.Dt {
		return
	}
	d.dimensions, d.signals, d.dt = data.Derived, data.Signals(), f.Dt
	d.states, d.params = append(d.states[:0], f.Dims...), append(d.params[:0], f.Params...)

	var refs [][]expr.Ref
	var dims []int
	folded := m.Program.Tape.Fold(f.Params, f.Dt)
	for i, dimension := range data.Derived {
		if found := folded.Find(dimension.Tape, f.Dims); found != nil {
			refs, dims = append(refs, found), append(dims, d.signals+i)
		}
	}
	if !slices.Equal(dims, d.dims) || !slices.EqualFunc(refs, d.refs, slices.Equal) {
		limits := m.Solver.Limits
		m.useSolver(atoms.NewDerivedSolver(m.Program, refs, dims))
		d.refs, d.dims, m.Solver.Limits = refs, dims, limits
	}
}
