package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// A function of one direction on any set, or a sum of such functions of
// different coordinates on a box, needs only Linear. The result is exact
// wherever the arithmetic is, and costs too little to have a cheap form.

// separableQuadratic bounds a q with a diagonal P.
func separableQuadratic(s Set, q *Quadratic, goal Goal, w *Workspace) Bracket {
	w.reset()
	k, one := len(q.Vars), w.floats.take(1)
	one[0] = 1
	if goal.Witness != nil {
		s.Support(nil, nil, goal.Witness)
	}
	var total interval.Interval
	for i := range k {
		vars, g, p := q.Vars[i:i+1], q.G[i], q.P[i*k+i]
		span := s.Linear(vars, one)
		low, lowAt := parabola(g, p, span)
		high, highAt := parabola(-g, -p, span)
		total = interval.Add(total, interval.Interval{Lo: low, Hi: 0 - high})
		if goal.Witness != nil {
			if !goal.Min {
				lowAt = highAt
			}
			placeWitness(s, vars, one, span, lowAt, k == 1, goal.Witness, w)
		}
	}
	if notFinite(total.Lo) || notFinite(total.Hi) {
		return unknown()
	}
	return Bracket{total, total}
}

// parabola returns the minimum of g·x + p·x² over span, rounded down, and where it is.
func parabola(g, p float64, span interval.Interval) (least, at float64) {
	if p > 0 {
		x := -g / p / 2
		if size := math.Abs(x); interval.Up(x) >= span.Lo && interval.Down(x) <= span.Hi {
			if size < underflow && g != 0 || math.FMA(2*size, p, -math.Abs(g)) < 0 {
				size = interval.Up(size)
			}
			return interval.MulDown(-0.5, interval.MulUp(size, math.Abs(g))), x
		}
	}
	least = math.Inf(1)
	for _, x := range [...]float64{span.Lo, span.Hi} {
		slope, value := sum{hi: g}, sum{}
		slope.add(p, x)
		value.addSum(x, slope)
		if v := value.bounds().Lo; v < least {
			least, at = v, x
		}
	}
	return least, at
}

// separableNorm bounds an n whose rows vary independently.
func separableNorm(s Set, n *Norm, goal Goal, w *Workspace) Bracket {
	w.reset()
	near, far := w.floats.take(len(n.D)), w.floats.take(len(n.D))
	if goal.Witness != nil {
		s.Support(nil, nil, goal.Witness)
	}
	for i, d := range n.D {
		a := Row(n.M, i, len(n.Vars))
		span := s.Linear(n.Vars, a)
		y := interval.Add(span, interval.Point(d))
		near[i], far[i] = max(y.Lo, -y.Hi, 0), y.Magnitude()
		if goal.Witness != nil {
			target := -d
			if !goal.Min {
				target = math.Copysign(math.Inf(1), y.Lo+y.Hi)
			}
			placeWitness(s, n.Vars, a, span, target, len(n.D) == 1, goal.Witness, w)
		}
	}
	total := interval.Interval{Lo: length(near).Lo, Hi: length(far).Hi}
	if notFinite(total.Hi) {
		return unknownNorm()
	}
	return Bracket{total, total}
}

// placeWitness moves x to a state where a·δ, whose range is span, is nearest to
// target. Unless whole is set, it moves only the coordinates that a weighs.
func placeWitness(s Set, vars []int, a []float64, span interval.Interval, target float64, whole bool, x []float64, w *Workspace) {
	mark := w.floats.used
	low, high, back := w.floats.take(len(x)), w.floats.take(len(x)), w.floats.take(len(a))
	AddScaled(back, -1, a)
	s.Support(vars, back, low)
	s.Support(vars, a, high)
	if t := (target - span.Lo) / (span.Hi - span.Lo); t >= 1 {
		low = high
	} else if t > 0 {
		for i := range low {
			low[i] += t * (high[i] - low[i])
		}
	}
	if whole {
		copy(x, low)
	}
	for i, v := range vars {
		if a[i] != 0 {
			x[v] = low[v]
		}
	}
	w.floats.used = mark
}
