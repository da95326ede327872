package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// looseQuadratic bounds q term by term.
func looseQuadratic(s Set, q *Quadratic, goal Goal) Bracket {
	copy(goal.Witness, s.Center())
	outer, one := s.Linear(q.Vars, q.G), []float64{1}
	for i := range q.Vars {
		r := interval.MulUp(magnitude(s.Linear(q.Vars[i:i+1], one)), magnitude(s.Linear(q.Vars, row(q.P, i, len(q.Vars)))))
		outer = plus(outer, around(r))
	}
	return Bracket{Outer: outer}
}

// looseNorm bounds n by the triangle inequality.
func looseNorm(s Set, n *Norm, goal Goal) Bracket {
	copy(goal.Witness, s.Center())
	b := constant(length(n.D))
	for i := range n.D {
		b.Outer = plus(b.Outer, around(magnitude(s.Linear(n.Vars, row(n.M, i, len(n.Vars))))))
	}
	b.Outer.Lo = math.Max(b.Outer.Lo, 0)
	return b
}

func (b *ball) Quadratic(q *Quadratic, goal Goal, _ *Workspace) Bracket {
	return looseQuadratic(b, q, goal)
}

func (b *ball) Norm(n *Norm, goal Goal, _ *Workspace) Bracket { return looseNorm(b, n, goal) }

func (b *box) Quadratic(q *Quadratic, goal Goal, _ *Workspace) Bracket {
	return looseQuadratic(b, q, goal)
}

func (b *box) Norm(n *Norm, goal Goal, _ *Workspace) Bracket { return looseNorm(b, n, goal) }

func (z *zonotope) Quadratic(q *Quadratic, goal Goal, _ *Workspace) Bracket {
	return looseQuadratic(z, q, goal)
}

func (z *zonotope) Norm(n *Norm, goal Goal, _ *Workspace) Bracket { return looseNorm(z, n, goal) }

func (p *polytope) Quadratic(q *Quadratic, goal Goal, _ *Workspace) Bracket {
	return looseQuadratic(p, q, goal)
}

func (p *polytope) Norm(n *Norm, goal Goal, _ *Workspace) Bracket { return looseNorm(p, n, goal) }

func (e *ellipsoid) Quadratic(q *Quadratic, goal Goal, _ *Workspace) Bracket {
	return looseQuadratic(e, q, goal)
}

func (e *ellipsoid) Norm(n *Norm, goal Goal, _ *Workspace) Bracket { return looseNorm(e, n, goal) }
