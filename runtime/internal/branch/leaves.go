package branch

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// span is the type of every range in this package.
type span = interval.Interval

// resize returns a list of n zeros, in s's memory if that is large enough.
func resize[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// function is a program bound to one Problem. Its unknowns are measured from an
// origin: δ = x − c for the states, then τ from the middle of each free one's range.
type function struct {
	*program
	set     convex.Set
	given   convex.Description
	corners convex.Workspace // holds given
	known   []float64
	stride  int

	dims   []int     // the set's dimensions in use
	column []int     // each unknown's place in center
	center []float64 // the origin: first for dims, then for the free unknowns
	extent []span    // the ranges about the origin
	sides  []span    // the ranges themselves

	forms       []span    // for each affine instruction, its slopes and then its value at the origin
	slopes      []float64 // a row for each leaf, as long as center
	offsets     []span    // what each leaf adds to slopes·(δ, τ)
	leafExtents []span    // the range of each leaf's slopes·δ over the set

	partial  bool    // some node could not be shown to keep to its domain
	unproved []bool  // by node: it is one of those
	toward   float64 // 1 while a minimum is sought, and −1 for a maximum

	values        []float64 // the plain instructions at the last point
	spans, corner []span    // scratch for cornerRange
}

func (f *function) knownValue(ref int32) float64 { return f.known[int(ref)*f.stride] }

// bind sets f to the program on problem p.
func (f *function) bind(prog *program, p *Problem) {
	f.program, f.set, f.known, f.stride = prog, p.Set, p.Known, p.Stride
	f.dims, f.column, f.center, f.extent = f.dims[:0], f.column[:0], f.center[:0], f.extent[:0]
	center := p.Set.Center()
	for _, state := range prog.states {
		dim := p.Dims[state]
		column := slices.Index(f.dims, dim)
		if column < 0 {
			column = len(f.dims)
			f.dims, f.center = append(f.dims, dim), append(f.center, center[dim])
			f.extent = append(f.extent, p.Set.Linear(f.dims[column:], unit))
		}
		f.column = append(f.column, column)
	}
	f.given, f.sides, f.partial = f.corners.Describe(p.Set), f.sides[:0], false
	for j, c := range f.center {
		f.sides = append(f.sides, interval.Add(interval.Point(c), f.extent[j]))
	}
	for _, place := range prog.free {
		r := p.Time
		if place != freeTime {
			r = p.Ranges[place]
		}
		f.column, f.center = append(f.column, len(f.center)), append(f.center, r.Mid())
		f.extent, f.sides = append(f.extent, interval.Sub(r, interval.Point(r.Mid()))), append(f.sides, r)
	}
	f.values = resize(f.values, len(prog.plain))
}

var unit = []float64{1}

// coordinate returns the centre plus delta, in one of the set's dimensions.
func (f *function) coordinate(dim int, delta float64) float64 {
	x := f.set.Center()[dim] + delta
	if f.given.Kind == convex.Box {
		return span{Lo: f.given.Vector[dim], Hi: f.given.Matrix[dim]}.Clamp(x)
	}
	return x
}

// single reports whether the unknowns have only one value.
func (f *function) single() bool {
	return !slices.ContainsFunc(f.extent, func(e span) bool { return e != span{} })
}

// at returns plain instruction number last at x, which is laid out like center.
func (f *function) at(x []float64, last expr.Ref) float64 {
	v := f.values
	for i, in := range f.plain[:last+1] {
		switch {
		case in.op == opKnown:
			v[i] = f.knownValue(in.arg)
		case in.op == expr.State:
			v[i] = x[f.column[in.arg]]
		case in.op == opFree:
			v[i] = x[len(f.dims)+int(in.arg)]
		case in.op == opAtom:
			if v[i] = v[in.a]; f.partial && math.IsNaN(v[i]) {
				v[i] = f.fallback(in)
			}
		case in.b == none:
			v[i] = expr.Apply(in.op, v[in.a], 0)
		default:
			v[i] = expr.Apply(in.op, v[in.a], v[in.b])
		}
	}
	return v[last]
}

// findLeaves computes the leaves' slopes, offsets and extents.
func (f *function) findLeaves() {
	n := len(f.center)
	f.forms = resize(f.forms, len(f.affine)*(n+1))
	for i, in := range f.affine {
		f.findForm(in, f.form(expr.Ref(i)))
	}
	f.slopes = resize(f.slopes, len(f.leaves)*n)
	f.offsets, f.leafExtents = f.offsets[:0], f.leafExtents[:0]
	for i, leaf := range f.leaves {
		form, slopes := f.form(leaf.affine), f.leafSlopes(i)
		offset, count, only := form[n], 0, 0
		for j, slope := range form[:n] {
			if slope == (span{}) {
				continue
			}
			if finite(slope.Magnitude()) {
				slopes[j] = slope.Mid()
			}
			if slope != interval.Point(slopes[j]) {
				offset = interval.Add(offset, interval.Mul(interval.Sub(slope, interval.Point(slopes[j])), f.extent[j]))
			}
			if j < len(f.dims) {
				count, only = count+1, j
			}
		}
		extent := interval.Scale(slopes[only], f.extent[only])
		switch {
		case count == 0:
			extent = span{}
		case count > 1:
			extent = f.set.Linear(f.dims, slopes[:len(f.dims)])
		}
		f.offsets, f.leafExtents = append(f.offsets, offset), append(f.leafExtents, extent)
	}
}

func (f *function) form(ref expr.Ref) []span {
	n := len(f.center) + 1
	return f.forms[int(ref)*n:][:n]
}

func (f *function) leafSlopes(leaf int) []float64 {
	n := len(f.center)
	return f.slopes[leaf*n:][:n]
}

// leafRange returns the range of a leaf over the whole problem.
func (f *function) leafRange(leaf int) span {
	r := interval.Add(f.offsets[leaf], f.leafExtents[leaf])
	for j := len(f.dims); j < len(f.extent); j++ {
		r = interval.Add(r, interval.Scale(f.leafSlopes(leaf)[j], f.extent[j]))
	}
	return r
}

// findForm fills in form, which is zero, for an affine instruction.
func (f *function) findForm(in instr, form []span) {
	n := len(f.center)
	switch in.op {
	case opKnown:
		form[n] = interval.Point(f.knownValue(in.arg))
	case expr.State:
		j := f.column[in.arg]
		form[j], form[n] = interval.Point(1), interval.Point(f.center[j])
	case expr.Neg:
		for j, a := range f.form(in.a) {
			form[j] = interval.Neg(a)
		}
	case expr.Add, expr.Sub:
		copy(form, f.form(in.a))
		for j, b := range f.form(in.b) {
			if b != (span{}) {
				form[j] = enclose(in.op, form[j], b)
			}
		}
	default:
		k := f.form(in.b)[n]
		for j, a := range f.form(in.a) {
			if a != (span{}) {
				form[j] = enclose(in.op, a, k)
			}
		}
	}
}
