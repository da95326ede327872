package convex

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

type point struct{ x []float64 }

func (p *point) Description() Description { return Description{Kind: Point, Vector: p.x} }

func (p *point) Center() []float64 { return p.x }

func (p *point) Linear([]int, []float64) interval.Interval { return interval.Point(0) }

func (p *point) Support(_ []int, _, x []float64) { copy(x, p.x) }

func (p *point) Quadratic(_ *Quadratic, goal Goal, _ *Workspace) Bracket {
	copy(goal.Witness, p.x)
	return Bracket{}
}

func (p *point) Norm(n *Norm, goal Goal, _ *Workspace) Bracket {
	copy(goal.Witness, p.x)
	return constant(length(n.D))
}

// constant is the bracket of a function whose only value lies in v.
func constant(v interval.Interval) Bracket {
	return Bracket{Outer: v, Inner: interval.Interval{Lo: v.Hi, Hi: v.Lo}}
}

func (p *point) estimator() estimator { return estimator{gauge: p.Gauge()} }

func (p *point) Gauge() Gauge {
	return func(x []float64) float64 {
		if slices.Equal(x, p.x) {
			return 0
		}
		return math.Inf(1)
	}
}

func (p *point) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *point) Map(m, shift []float64) (Set, error) {
	if err := checkMap(m, shift, len(p.x)); err != nil {
		return nil, err
	}
	return newComputed(Point, mapRows(nil, m, shift, p.x, len(p.x)), nil)
}
