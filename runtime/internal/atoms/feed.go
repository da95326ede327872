package atoms

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Feed bounds a program's atoms at one step after another, with the results that
// a whole tube gives. Atoms that look ahead make all of them wait Delay steps.
//
// Each crossing has a ring of the steps that can still be read: for a Shift its
// operand's bounds, and for the others its own. Its lag is how many steps must
// follow one before that entry can be computed. A Push writes only entries that
// no earlier step needs, so one that fails is undone by not counting it.
type Feed struct {
	Solver *Solver
	Delay  int
	Bounds []rho.Range // by atom, at the step that was ready last

	clip    bool
	tracks  []track     // by crossing
	frames  ring[Frame] // the steps that wait, if Delay is above 0
	times   ring[float64]
	newest  *Frame
	point   Frame // scratch for asSet
	arrived int64
	sent    int64
	ended   bool
	cell    [1]Cell
}

// A track is what a Feed remembers of one crossing.
type track struct {
	*crossing
	lag     int64
	entries ring[entry]
}

type entry struct{ operand, value interval.Interval }

// A ring holds the last size steps. It takes memory only as they come.
type ring[T any] struct {
	items []T
	size  int64
}

func (r *ring[T]) at(step int64) *T {
	i := step % r.size
	if i == int64(len(r.items)) {
		r.items = append(r.items, *new(T))
	}
	return &r.items[i]
}

// NewFeed returns a feed for p. With clip, a signal keeps its last value after the end.
func NewFeed(p *code.Program, params []float64, dt float64, clip bool) (*Feed, error) {
	s := NewSolver(p)
	s.Fix(params, dt, 1)
	if err := s.readShifts(); err != nil {
		return nil, err
	}
	f := &Feed{Solver: s, Bounds: make([]rho.Range, len(p.Atoms)), clip: clip}
	lagOf := func(reads []expr.Ref) (lag int64) {
		for _, ref := range reads {
			if s.tape[ref].Op.CrossesSteps() {
				t := &f.tracks[s.crossingAt(ref)]
				lag = max(lag, t.lag+int64(max(t.shift, 0)))
			}
		}
		return min(lag, math.MaxInt32)
	}
	for i := range s.crossings {
		c := &s.crossings[i]
		c.values.resize(1, false)
		s.Registers.crossings[c.Ref] = c.values
		f.tracks = append(f.tracks, track{crossing: c, lag: lagOf(c.reads)})
	}
	delay := lagOf(s.all)
	f.Delay, f.frames.size, f.times.size = int(delay), delay+1, delay+2
	for i := range f.tracks {
		f.tracks[i].entries.size = delay + 2 + int64(max(-f.tracks[i].shift, 0))
	}
	return f, nil
}

// Check returns the error that Push would give for a frame's values.
func (f *Feed) Check(step *Frame) error { return f.Solver.checkFlags(step) }

// Push takes a frame of one step, and keeps none of its slices. If ready, Bounds
// are those of the step Delay before it. On an error the feed is as it was.
func (f *Feed) Push(ctx context.Context, step *Frame) (ready bool, err error) {
	if err := f.Check(step); err != nil {
		return false, err
	}
	now := f.arrived
	f.newest, *f.times.at(now) = step, step.Times[0]
	if f.Delay > 0 {
		f.frames.at(now).copy(step)
	}
	clear(f.Solver.Reports)
	f.arrived++
	for i := range f.tracks {
		if t := &f.tracks[i]; now >= t.lag {
			f.record(ctx, t, now-t.lag)
		}
	}
	if ready = now >= int64(f.Delay); ready {
		f.bound(ctx, f.sent)
	}
	if err := ctx.Err(); err != nil {
		f.arrived--
		return false, err
	}
	if ready {
		f.sent++
	}
	return ready, nil
}

// Flush sets Bounds to those of the next step that still waits, if there is one.
// No Push may follow.
func (f *Feed) Flush(ctx context.Context) (ready bool) {
	clear(f.Solver.Reports)
	for i := 0; !f.ended && i < len(f.tracks); i++ {
		t := &f.tracks[i]
		for step := max(f.arrived-t.lag, 0); step < f.arrived; step++ {
			f.record(ctx, t, step)
		}
	}
	if f.ended = true; f.sent == f.arrived {
		return false
	}
	f.bound(ctx, f.sent)
	f.sent++
	return true
}

// copy makes f a copy of a frame of one step, in f's own memory.
func (f *Frame) copy(from *Frame) {
	copyRows := func(to, from [][]float64) [][]float64 {
		for len(to) < len(from) {
			to = append(to, nil)
		}
		for i, row := range from {
			to[i] = append(to[i][:0], row...)
		}
		return to[:len(from)]
	}
	f.Times, f.Slack, f.Dims = append(f.Times[:0], from.Times...), append(f.Slack[:0], from.Slack...), append(f.Dims[:0], from.Dims...)
	f.Columns, f.Inputs, f.Unknown = copyRows(f.Columns, from.Columns), copyRows(f.Inputs, from.Inputs), copyRows(f.Unknown, from.Unknown)
	if f.Sets = append(f.Sets[:0], from.Sets...); from.Sets == nil {
		f.Sets = nil
	}
}

// load computes some results of the tape at a step.
func (f *Feed) load(step int64, reads []expr.Ref) {
	s, frame := f.Solver, f.newest
	if f.Delay > 0 {
		frame = f.frames.at(step)
	}
	exact := true
	for i := 0; len(f.tracks) > 0 && i < len(reads); i++ {
		if ref := reads[i]; s.tape[ref].Op.CrossesSteps() {
			t := &f.tracks[s.crossingAt(ref)]
			r := f.value(t, step)
			t.values.lo[0], t.values.hi[0] = r.Lo, r.Hi
			exact = exact && !(r.Lo < r.Hi)
		}
	}
	if !exact && frame.Sets == nil {
		frame = f.asSet(frame)
	}
	s.use(frame)
	s.focus(reads)
	s.Load(0)
}

// asSet returns the frame of a point as that of a set. A stream may mix the two,
// and only atoms over sets take crossings as intervals.
func (f *Feed) asSet(frame *Frame) *Frame {
	f.point = *frame
	x := make([]float64, len(frame.Columns))
	for dim, column := range frame.Columns {
		if len(column) > 0 && finite(column[0]) {
			x[dim] = column[0]
		}
	}
	set, _ := convex.New(convex.Description{Kind: convex.Point, Vector: x}) // it is finite
	f.point.Sets, f.point.Unknown = []convex.Set{set}, frame.Columns
	return &f.point
}

// value returns a crossing's bounds at a step, as expr.Across does.
func (f *Feed) value(t *track, step int64) interval.Interval {
	if t.op != expr.Shift {
		return t.entries.at(step).value
	}
	if step += int64(t.shift); step >= f.arrived && !f.clip {
		return interval.Point(math.NaN())
	}
	return t.entries.at(min(max(step, 0), f.arrived-1)).operand
}

// record computes a crossing's entry for a step.
func (f *Feed) record(ctx context.Context, t *track, step int64) {
	var e, before entry
	var elapsed float64
	if step > 0 {
		before, elapsed = *t.entries.at(step - 1), *f.times.at(step)-*f.times.at(step - 1)
	}
	if t.Operand != code.None && (t.op != expr.Initial || step == 0) {
		var lo, hi [1]float64
		f.load(step, t.reads)
		f.Solver.boundOperand(ctx, t.crossing, 0, lo[:], hi[:])
		e.operand = interval.Interval{Lo: lo[0], Hi: hi[0]}
	}
	switch {
	case t.op == expr.Later:
		e.value = interval.Point(float64(min(step, 1)))
	case t.op == expr.Elapsed && step == 0:
		e.value = interval.Point(1)
	case t.op == expr.Elapsed:
		e.value = interval.Point(elapsed)
	case t.op == expr.Initial && step == 0:
		e.value = e.operand
	case t.op == expr.Initial:
		e.value = before.value
	case step == 0:
		e.value = interval.Interval{Lo: e.operand.Lo - e.operand.Lo, Hi: e.operand.Hi - e.operand.Hi}
	default:
		e.value.Lo = expr.Trapezoid(before.value.Lo, before.operand.Lo, e.operand.Lo, elapsed)
		e.value.Hi = expr.Trapezoid(before.value.Hi, before.operand.Hi, e.operand.Hi, elapsed)
	}
	*t.entries.at(step) = e
}

// bound works out every atom at a step.
func (f *Feed) bound(ctx context.Context, step int64) {
	s := f.Solver
	f.load(step, s.all)
	for atom := range int32(len(f.Bounds)) {
		if s.frame.Sets == nil || s.Program.Atoms[atom].Form == code.None {
			f.Bounds[atom] = s.Plain(atom, 0)
		}
	}
	for form := int32(0); s.frame.Sets != nil && int(form) < len(s.forms); form++ {
		if atoms := s.Atoms(form); len(atoms) == 0 || int(atoms[0]) >= len(f.Bounds) {
			continue
		}
		s.Estimate(ctx, form, 0, &f.cell[0])
		s.Solve(ctx, form, 0, s.Sides(form), Full, &f.cell[0])
		for _, atom := range s.Atoms(form) {
			var lo, hi [1]rho.Value
			s.Ranges(atom, 0, f.cell[:], &Strip{lo[:], hi[:]}, nil)
			f.Bounds[atom] = rho.Range{Lo: lo[0], Hi: hi[0]}
		}
	}
}
