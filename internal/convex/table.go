package convex

import (
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// A long trace of intervals is a box at each step. Those boxes leave their corners
// in the trace's columns, which takes a third of the memory of separate ones.

// A table holds the corners of many boxes by dimension, then by row.
type table struct {
	lower, upper [][]float64
	centers      []float64 // by row, then by dimension
}

// A tableRow is the box in one row of a table. Whatever is rare, it leaves to a copy.
type tableRow struct {
	*table
	row int
}

// Boxes returns the box in each row of columns of lower and upper bounds, which
// it keeps. With an error, it returns the boxes before the row at fault.
func Boxes(lower, upper [][]float64, rows int) ([]Set, error) {
	n := len(lower)
	t := &table{lower, upper, make([]float64, n*rows)}
	sets, all, corners := make([]Set, rows), make([]tableRow, rows), make([]float64, 2*n)
	for i := range all {
		all[i] = tableRow{t, i}
		b := all[i].into(corners)
		if err := b.Description().check(); err != nil {
			return sets[:i], err
		}
		if err := b.findCenter(); err != nil {
			return sets[:i], err
		}
		sets[i] = &all[i]
	}
	return sets, nil
}

// Side returns a box's range in one dimension.
func Side(s Set, dim int) (_ interval.Interval, isBox bool) {
	switch b := s.(type) {
	case *tableRow:
		return interval.Interval{Lo: b.lower[dim][b.row], Hi: b.upper[dim][b.row]}, true
	case *box:
		return interval.Interval{Lo: b.lower[dim], Hi: b.upper[dim]}, true
	}
	return interval.Interval{}, false
}

// Describe is s.Description with no allocation. It is valid until w serves another set.
func (w *Workspace) Describe(s Set) Description {
	if r, ok := s.(*tableRow); ok {
		return r.borrow(w).Description()
	}
	return s.Description()
}

// into returns r as a box whose corners are in memory.
func (r *tableRow) into(memory []float64) box {
	n := len(r.lower)
	for j := range n {
		memory[j], memory[n+j] = r.lower[j][r.row], r.upper[j][r.row]
	}
	return box{memory[:n:n], memory[n : 2*n], r.Center()}
}

func (r *tableRow) clone() *box {
	b := r.into(make([]float64, 2*len(r.lower)))
	return &b
}

// borrow is clone in the memory of w.
func (r *tableRow) borrow(w *Workspace) *box {
	w.corners = slices.Grow(w.corners[:0], 2*len(r.lower))
	w.box = r.into(w.corners[:2*len(r.lower)])
	return &w.box
}

func (r *tableRow) isPoint() bool {
	for j, lower := range r.lower {
		if lower[r.row] != r.upper[j][r.row] {
			return false
		}
	}
	return true
}

func (r *tableRow) Center() []float64 {
	n := len(r.lower)
	return r.centers[r.row*n:][:n:n]
}

func (r *tableRow) Linear(vars []int, a []float64) (total interval.Interval) {
	for i, v := range vars {
		side, _ := Side(r, v)
		total = interval.Add(total, interval.Scale(a[i], interval.Sub(side, interval.Point(r.Center()[v]))))
	}
	return finiteOrEntire(total)
}

func (r *tableRow) Support(vars []int, a, x []float64) { boxSupport(r, vars, a, x) }

func (r *tableRow) Quadratic(q *Quadratic, goal Goal, w *Workspace) Bracket {
	return r.borrow(w).Quadratic(q, goal, w)
}

func (r *tableRow) Norm(n *Norm, goal Goal, w *Workspace) Bracket {
	return r.borrow(w).Norm(n, goal, w)
}

func (r *tableRow) Description() Description            { return r.clone().Description() }
func (r *tableRow) Gauge() Gauge                        { return r.clone().Gauge() }
func (r *tableRow) estimator() estimator                { return r.clone().estimator() }
func (r *tableRow) Scale(s float64) (Set, error)        { return r.clone().Scale(s) }
func (r *tableRow) Map(m, shift []float64) (Set, error) { return r.clone().Map(m, shift) }
