package convex

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// polytope is the convex hull of its vertices. Its centre is their mean,
// rounded, which may lie just off a flat hull.
type polytope struct {
	d Description
	c []float64
}

func newPolytope(d Description) (Set, error) {
	p := &polytope{d, make([]float64, len(d.Vector))}
	count := float64(p.count())
	for i := range p.c {
		var total sum
		for j := range p.count() {
			total.add(1, p.vertex(j)[i])
		}
		// Correcting by the remainder keeps a mean that is a float64 exact.
		mean := total.value() / count
		total.add(-count, mean)
		if p.c[i] = mean + total.value()/count; notFinite(p.c[i]) {
			return nil, errTooLarge
		}
	}
	return p, nil
}

func (p *polytope) Description() Description { return p.d }

func (p *polytope) Center() []float64 { return p.c }

func (p *polytope) count() int { return 1 + len(p.d.Matrix)/len(p.c) }

func (p *polytope) vertex(j int) []float64 {
	if j == 0 {
		return p.d.Vector
	}
	return Row(p.d.Matrix, j-1, len(p.c))
}

// farthest returns the vertex where side·a·δ is greatest, and that value,
// rounded up. Only vertices that may beat the best so far are summed with care.
func (p *polytope) farthest(vars []int, a []float64, side float64) (best []float64, bound float64) {
	var record sum
	floor, bound := math.Inf(-1), math.Inf(-1)
	for j := range p.count() {
		x := p.vertex(j)
		var value, size float64
		for i, v := range vars {
			term := a[i] * (x[v] - p.c[v])
			value += term
			size += math.Abs(term)
		}
		if side*value+float64(len(vars)+2)*(eps*size+underflowError) < floor {
			continue
		}
		var s sum
		for i, v := range vars {
			hi, lo := twoSum(x[v], -p.c[v])
			s.add(side*a[i], hi)
			s.add(side*a[i], lo)
		}
		b := s.bounds()
		floor, bound = max(floor, b.Lo), max(bound, b.Hi)
		if best == nil || (s.hi-record.hi)+(s.lo-record.lo) > 0 {
			best, record = x, s
		}
	}
	return best, bound
}

func (p *polytope) Linear(vars []int, a []float64) interval.Interval {
	_, down := p.farthest(vars, a, -1)
	_, up := p.farthest(vars, a, 1)
	return interval.Interval{Lo: 0 - down, Hi: up}
}

func (p *polytope) Support(vars []int, a, x []float64) {
	best, _ := p.farthest(vars, a, 1)
	copy(x, best)
}

// project returns the vertices' δ.
func (p *polytope) project(vars []int, w *Workspace) image {
	im := newImage(simplex, len(vars), p.count(), w)
	for j := range im.cols {
		x := p.vertex(j)
		for i, v := range vars {
			im.a[i*im.cols+j] = x[v] - p.c[v]
		}
	}
	im.measure()
	return im
}

// lift mixes the vertices about the heaviest, so that a vertex comes out exactly.
func (p *polytope) lift(_ []int, u, x []float64) {
	base := p.vertex(slices.Index(u, slices.Max(u)))
	clear(x)
	for j, weight := range u {
		for i, v := range p.vertex(j) {
			x[i] += weight * (v - base[i])
		}
	}
	AddScaled(x, 1, base)
}

func (p *polytope) Quadratic(q *Quadratic, goal Goal, w *Workspace) Bracket {
	return solveQuadratic(p, q, goal, w)
}

func (p *polytope) Norm(n *Norm, goal Goal, w *Workspace) Bracket { return solveNorm(p, n, goal, w) }

func (p *polytope) Gauge() Gauge { return upperGauge(p) }

func (p *polytope) estimator() estimator {
	var w Workspace
	im := p.project(w.firstVars(len(p.c)), &w)
	f, spacing := newWhitener(p.c, im, &w), make([]float64, len(p.c))
	for i, c := range p.c {
		spacing[i] = eps * math.Abs(c)
	}
	// The centre is rounded, and so are the vertices that Scale makes.
	e := f.estimator()
	e.absolute, e.holds = 2*f.magnify(spacing), p.isVertex
	e.relative += e.absolute
	return e
}

func (p *polytope) isVertex(x []float64) bool {
	for j := range p.count() {
		if slices.Equal(x, p.vertex(j)) {
			return true
		}
	}
	return false
}

func (p *polytope) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	if s == 1 {
		return p, nil
	}
	n := len(p.c)
	vertices := make([]float64, 0, p.count()*n)
	for j := range p.count() {
		for i, x := range p.vertex(j) {
			moved := sum{hi: p.c[i]}
			hi, lo := twoSum(x, -p.c[i])
			moved.addSum(s, sum{hi: hi, lo: lo})
			vertices = append(vertices, moved.value())
		}
	}
	return newComputed(Polytope, vertices[:n:n], vertices[n:])
}

func (p *polytope) Map(m, shift []float64) (Set, error) {
	n := len(p.c)
	if err := checkMap(m, shift, n); err != nil {
		return nil, err
	}
	return newComputed(Polytope, mapRows(nil, m, shift, p.d.Vector, n), mapRows(nil, m, shift, p.d.Matrix, n))
}
