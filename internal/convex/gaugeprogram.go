package convex

import "math"

// gaugeProgram finds the gauge of a whitened polytope, min Σλⱼ such that Σλⱼvⱼ = z and
// λ ≥ 0, by the simplex method, asking the polytope for each vertex vⱼ that
// enters. Every basis is a way to write z, so stopping early errs upward.
type gaugeProgram struct {
	columns
	radius         float64   // of a ball about 0 inside the polytope
	basis, inverse []float64 // dim×dim; the basis holds a vertex in each row
	weight         []float64
	normal, vertex []float64
	column         []float64
}

func newGaugeProgram(c columns) *gaugeProgram {
	k := c.dim
	floats := func(n int) []float64 { return make([]float64, n) }
	r := &gaugeProgram{c, 1, floats(k * k), floats(k * k), floats(k), floats(k), floats(k), floats(k)}
	// For ‖z‖ ≤ 1, u = Uᵀz lies in the cube, and (1 + u)/count in the simplex.
	if c.domain == simplex {
		r.radius = float64(k) / float64(len(c.points))
	}
	return r
}

// gauge overwrites z.
func (r *gaugeProgram) gauge(z []float64) float64 {
	k := r.dim
	top := largest(z)
	if top == 0 || notFinite(top) {
		return top
	}
	unit := powerOfTwo(top)
	scale(z, 1/unit)
	clear(r.basis)
	clear(r.inverse)
	for i, x := range z {
		r.basis[i*k+i] = math.Copysign(r.radius, x)
		r.inverse[i*k+i] = 1 / r.basis[i*k+i]
		r.weight[i] = math.Abs(x) / r.radius
	}
	// The first cap stops a cycle among degenerate bases. The second keeps a
	// state in hundreds of dimensions to a fraction of a second.
	for range min(200+20*k*k, 16*budget/(3*k*k+2*len(r.points))+2*k) {
		clear(r.normal)
		for i := range k {
			AddScaled(r.normal, 1, Row(r.inverse, i, k))
		}
		if !(r.support(r.normal, r.vertex) > 1+1e-13) || !r.pivot() {
			break
		}
	}
	// The inner ball pays for whatever the weights miss.
	total, miss := 0.0, r.column
	copy(miss, z)
	for i, weight := range r.weight {
		total += weight
		AddScaled(miss, -weight, Row(r.basis, i, k))
	}
	return (total + norm(miss)/r.radius) * unit
}

// pivot brings r.vertex into the basis, and reports whether it could.
func (r *gaugeProgram) pivot() bool {
	k := r.dim
	for i := range k {
		r.column[i] = Dot(Row(r.inverse, i, k), r.vertex)
	}
	out, step, least := -1, math.Inf(1), 1e-11*largest(r.column)
	for i, x := range r.column {
		if s := r.weight[i] / x; x > least && (out < 0 || s < step || s == step && x > r.column[out]) {
			out, step = i, s
		}
	}
	if out < 0 {
		return false
	}
	scale(Row(r.inverse, out, k), 1/r.column[out])
	for i, x := range r.column {
		if i != out {
			AddScaled(Row(r.inverse, i, k), -x, Row(r.inverse, out, k))
			r.weight[i] = max(r.weight[i]-step*x, 0)
		}
	}
	r.weight[out] = step
	copy(Row(r.basis, out, k), r.vertex)
	return true
}
