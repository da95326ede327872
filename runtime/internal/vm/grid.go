package vm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
)

// maxInstants limits a grid, which can triple with each nested window whose
// bounds fall between the steps. It then takes about 500 MB.
const maxInstants = 1 << 22

// A grid cuts continuous time so finely that every instruction is constant
// between two of its instants. The machine's step 2k is then instant k, and
// step 2k+1 the open interval after it.
type grid struct {
	instants []float64
	slack    float64
	origin   []int // by step: the tube's step whose set holds then
	frame    atoms.Frame
	inputs   [][]float64  // the frame's Inputs, then its Unknown
	points   []convex.Set // of a plain trace, by step of the tube

	// The instants where an atom may change: the tube's steps, and more if one
	// reads t. To be constant between two, it takes t to be anywhere between them.
	cuts []float64
	made int // times in all the lists that led to the grid

	// What the grid was made for.
	tube *tube.Data
	key  []float64
	next []float64
}

// useGrid puts the job on a grid.
func (m *Machine) useGrid() error {
	g, data := m.grid, m.job.Tube
	g.next = append(g.next[:0], m.job.Time)
	for i := range m.nodes {
		g.next = append(g.next, m.nodes[i].window.lo, m.nodes[i].window.hi)
	}
	if g.tube != data || !slices.Equal(g.key, g.next) {
		g.tube = nil
		if err := m.buildGrid(); err != nil {
			return err
		}
		g.tube, g.key, g.next = data, g.next, g.key
	}
	bound := m.job.Frame
	g.frame.Dims, g.frame.Params, g.frame.Dt = bound.Dims, bound.Params, bound.Dt
	g.inputs = sized(g.inputs, len(bound.Inputs)+len(bound.Unknown))
	for i, values := range bound.Inputs {
		g.inputs[i] = onGrid(g, g.inputs[i], values)
	}
	g.frame.Inputs, g.frame.Unknown = g.inputs[:len(bound.Inputs)], g.inputs[len(bound.Inputs):]
	for i, values := range bound.Unknown {
		g.frame.Unknown[i] = onGrid(g, g.frame.Unknown[i], values)
	}
	sets := bound.Sets
	if sets == nil {
		sets = g.points
	}
	g.frame.Sets, g.frame.Unscaled = onGrid(g, g.frame.Sets, sets), onGrid(g, g.frame.Unscaled, bound.Unscaled)
	g.frame.Slack = append(g.frame.Slack[:0], g.slack)
	m.frame, m.job.Step = &g.frame, g.locate(m.job.Time)
	return nil
}

// onGrid returns, in buffer's memory, the values that each step of the grid has.
// They are given by step of the tube, once for all steps, or not at all.
func onGrid[T any](g *grid, buffer, values []T) []T {
	if len(values) == 0 {
		return nil
	}
	buffer = sized(buffer, len(g.origin))
	for step, origin := range g.origin {
		buffer[step] = values[min(origin, len(values)-1)]
	}
	return buffer
}

func (m *Machine) buildGrid() error {
	g, data := m.grid, m.job.Tube
	g.slack = data.Slack[len(data.Slack)-1]
	if len(data.Times) == 1 {
		g.slack = max(g.slack, 1e-6*(data.End-data.Times[0]))
	}
	g.cuts, g.made = g.union(data.Times, []float64{data.End}, 0), 0
	if slices.ContainsFunc(m.bounds, m.readsTime) {
		if err := m.cutAtWindows(); err != nil {
			return err
		}
	}
	breaks := make([][]float64, len(m.nodes)) // by node: where its value may change
	for i := range m.nodes {
		n := &m.nodes[i]
		breaks[i] = g.cuts
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			breaks[i] = g.union(breaks[i], breaks[operand], 0)
		}
		breaks[i] = g.shifted(breaks[i], n, -1)
		if err := g.count(breaks[i]); err != nil {
			return err
		}
	}
	g.instants = g.union(breaks[m.Root], []float64{m.job.Time}, 0)
	return g.layOut(data)
}

// readsTime reports whether an instruction is an atom that reads t.
func (m *Machine) readsTime(instr int32) bool {
	n := &m.nodes[instr]
	return n.Op == code.Bound && m.Solver.Uses(m.Program.Atoms[n.A].Value)&expr.UsesTime != 0
}

// cutAtWindows adds to the cuts the times where windows end, seen from the
// tube's steps and the job's time, so that t is exact there.
func (m *Machine) cutAtWindows() error {
	g := m.grid
	read := slices.Repeat([][]float64{g.cuts}, len(m.nodes)) // by node: the times that it is read at
	read[m.Root] = g.union(g.cuts, []float64{m.job.Time}, 0)
	for i := m.Root; i >= 0; i-- {
		n := &m.nodes[i]
		ends := g.shifted(read[i], n, 1)
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			read[operand] = g.union(read[operand], ends, 0)
		}
		if m.readsTime(i) {
			g.cuts = g.union(g.cuts, ends, 0)
		}
		if err := cmp.Or(g.count(ends), g.count(g.cuts)); err != nil {
			return err
		}
	}
	return nil
}

// shifted returns times, with the ends of n's window from each of them, or for a
// negative direction the times whose windows end at them.
func (g *grid) shifted(times []float64, n *node, direction float64) []float64 {
	if n.Op.Past() {
		direction = -direction
	} else if !n.Op.Future() {
		return times
	}
	return g.union(g.union(times, times, direction*n.window.lo), times, direction*n.window.hi)
}

// count holds the lists of times that make a grid to their limits.
func (g *grid) count(times []float64) error {
	if g.made += len(times); len(times) > maxInstants || g.made > maxCells/16 {
		return fmt.Errorf("in continuous time these windows cut the tube into too many pieces (over %d): use bounds that are multiples of the tube's step", len(times))
	}
	return nil
}

// union returns the rising times of a, and those of b plus shift that lie
// within the tube and are not the same as one of a's.
func (g *grid) union(a, b []float64, shift float64) []float64 {
	if math.IsInf(shift, 0) || shift == 0 && len(a) == len(b) && &a[0] == &b[0] {
		return a
	}
	out, i := make([]float64, 0, len(a)+len(b)), 0
	for _, t := range b {
		for t += shift; i < len(a) && a[i] <= t+g.slack; i++ {
			out = append(out, a[i])
		}
		if len(out) > 0 && t > out[len(out)-1]+g.slack && (i < len(a) || shift == 0) {
			out = append(out, t)
		}
	}
	if out = append(out, a[i:]...); len(out) == len(a) {
		return a
	}
	return out
}

// layOut gives each step its time and its step of the tube.
func (g *grid) layOut(data *tube.Data) (err error) {
	if g.points = nil; data.Columns != nil {
		if g.points, err = data.AsSets(); err != nil {
			return err
		}
	}
	f, steps := &g.frame, 2*len(g.instants)-1
	f.Times, f.Spans, g.origin = sized(f.Times, steps), sized(f.Spans, steps), sized(g.origin, steps)
	origin, cut := 0, 0
	for step := range steps {
		span := interval.Interval{Lo: g.instants[step/2], Hi: g.instants[(step+1)/2]}
		for origin+1 < len(data.Times) && data.Times[origin+1] <= span.Lo {
			origin++
		}
		for cut+1 < len(g.cuts) && g.cuts[cut+1] <= span.Lo {
			cut++
		}
		f.Times[step], g.origin[step] = span.Lo+(span.Hi-span.Lo)/2, origin
		if span.Hi > g.cuts[cut] {
			span = interval.Interval{Lo: g.cuts[cut], Hi: max(span.Hi, g.cuts[min(cut+1, len(g.cuts)-1)])}
		}
		f.Spans[step] = span
	}
	return nil
}

// locate returns the step that holds time t: −1 before the tube, and the number
// of steps after it.
func (g *grid) locate(t float64) int {
	k, _ := slices.BinarySearch(g.instants, t-g.slack/2)
	if k < len(g.instants) && g.instants[k] <= t+g.slack/2 {
		return 2 * k
	}
	return 2*k - 1
}

// lay sets w to the steps that its interval of time meets.
func (g *grid) lay(w *window, past bool, from, to int) {
	near, far, steps := w.lo, max(w.lo, w.hi), len(g.origin)
	if past {
		near, far = -far, -near
	}
	w.open = to
	for step := from; step < to; step++ {
		now := g.frame.Times[step]
		first, last := g.locate(now+near), g.locate(now+far)
		if past {
			first, last = min(first, step), min(last, step)
		} else if first, last = max(first, step), max(last, step); g.locate(now+w.reach()) == steps {
			w.open = min(w.open, step)
		}
		w.first.steps[step-from], w.end.steps[step-from] = int32(max(first, 0)), int32(min(last+1, steps))
	}
}

// sameAsBefore reports whether a form has the same range at step as at the one
// before, which must not lie before from.
func (m *Machine) sameAsBefore(form int32, step, from int) bool {
	g := m.grid
	if g == nil || step <= from || g.origin[step] != g.origin[step-1] {
		return false
	}
	timed := func(ref expr.Ref) bool { return m.Solver.Uses(ref)&expr.UsesTime != 0 }
	return g.frame.Spans[step] == g.frame.Spans[step-1] || !slices.ContainsFunc(m.Solver.Program.Forms[form].Coefs, timed)
}

// Origin returns the tube's step whose set a step of the machine uses.
func (m *Machine) Origin(step int) int {
	if m.grid != nil {
		return m.grid.origin[step]
	}
	return step
}

// StepOf returns the machine's step for a step of the tube.
func (m *Machine) StepOf(origin int) int {
	if m.grid != nil {
		step, _ := slices.BinarySearch(m.grid.origin, origin)
		return step
	}
	return origin
}
