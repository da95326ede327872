package convex

import "math"

// budget caps the multiplications spent on one extreme over a polytope, which
// keeps it to some tens of milliseconds. What is left open shows in the bracket.
const budget = 1 << 24

// corral minimises the convex function ‖x‖² + slope·z, with x = offset +
// stretch∘z, over the z of a polytope, by Wolfe's method. It keeps a few
// affinely independent vertices, and the mixture of them that is best. Each
// round adds the vertex that is best for the tangent plane there, moves toward
// the minimum on the vertices' affine hull, and drops those whose weight reaches
// 0. The value never rises, and each tangent plane gives a lower bound.
type corral struct {
	columns
	offset, stretch, slope []float64

	size     int       // vertices in the mixture
	vertices []float64 // one a row
	labels   []float64 // a row for each vertex; for those of columns, the direction that found it
	weight   []float64
	x, z     []float64 // at the mixture
	work     int       // multiplications so far

	edges, q, r, step []float64
}

func newCorral(points columns, labelSize int, w *Workspace) corral {
	k, take := points.dim, w.floats.take
	most := k + 2 // affinely independent in (x, slope·z)
	return corral{
		columns: points,
		offset:  take(k), stretch: take(k), slope: take(k),
		vertices: take((most + 1) * k), labels: take((most + 1) * labelSize), weight: take(most + 1), x: take(k), z: take(k),
		edges: take(most * k), q: take(most * k), r: take(most * most), step: take(most + 1),
	}
}

func (f *principal) corral(w *Workspace) corral {
	return newCorral(newColumns(f.domain, f.u, len(f.h), f.cols, w), len(f.h), w)
}

func (c *corral) label(j int) []float64 { return Row(c.labels, j, len(c.labels)/len(c.weight)) }

func (c *corral) vertex(j int) []float64 { return Row(c.vertices, j, c.dim) }

// mix sets z from the weights.
func (c *corral) mix() {
	total := 0.0
	for _, x := range c.weight[:c.size] {
		total += x
	}
	scale(c.weight[:c.size], 1/total)
	clear(c.z)
	for j, x := range c.weight[:c.size] {
		AddScaled(c.z, x, c.vertex(j))
	}
}

// locate sets x from z, which rids it of the errors that its updates gathered.
func (c *corral) locate() {
	for i, z := range c.z {
		c.x[i] = c.offset[i] + c.stretch[i]*z
	}
}

// findVertex finds the vertex that is best for the tangent plane at x. It returns
// that plane's least value plus ‖x‖², and by how much the vertex beats the mixture.
func (c *corral) findVertex() (plane, gain float64) {
	direction := c.label(c.size)
	for i, x := range c.x {
		direction[i] = -2*x*c.stretch[i] - c.slope[i]
	}
	top := c.support(direction, c.vertex(c.size))
	c.work += 2*len(c.points) + 64
	return 2*Dot(c.x, c.offset) - top, top - Dot(direction, c.z)
}

// restart makes the mixture one vertex, and returns findVertex's plane for x = offset.
func (c *corral) restart() float64 {
	c.size = 0
	copy(c.x, c.offset)
	plane, _ := c.findVertex()
	c.size, c.weight[0] = 1, 1
	copy(c.z, c.vertex(0))
	c.locate()
	return plane
}

// addVertex adds the vertex that findVertex found, and reports whether that was progress.
func (c *corral) addVertex() bool {
	if c.size == c.dim+2 || c.work > budget {
		return false
	}
	c.weight[c.size] = 0
	c.size++
	return c.descend()
}

// descend moves to the best mixture of the vertices, dropping those that it
// does not need, and reports whether it moved.
func (c *corral) descend() (moved bool) {
	for c.size > 1 {
		step := c.newton()
		t, blocked := 1.0, -1
		for j, s := range step {
			if c.weight[j]+t*s <= 0 {
				t, blocked = ratio(c.weight[j], -s), j
			}
		}
		if notFinite(step[0]) {
			t, blocked = 0, c.size-1
		}
		if t > 0 {
			moved = true
			for j, s := range step {
				c.weight[j] = max(c.weight[j]+t*s, 0)
				if j > 0 {
					AddScaled(c.x, t*s, Row(c.edges, j-1, c.dim))
				}
			}
		}
		if blocked < 0 {
			break
		}
		c.size--
		c.weight[blocked] = c.weight[c.size]
		copy(c.vertex(blocked), c.vertex(c.size))
		copy(c.label(blocked), c.label(c.size))
	}
	c.mix()
	return moved
}

// newton returns the change of weights that reaches the minimum on the vertices'
// affine hull. With edges E = QR it solves Rα = −Qᵀx − R⁻ᵀ(slope·edges)/2. An
// edge that depends on the others gets a tiny pivot, and so a step that runs to the boundary.
func (c *corral) newton() []float64 {
	k, m := c.dim, c.size-1
	c.work += 4*m*m*k + 64
	alpha, base := c.step[1:c.size], c.vertex(0)
	for j := range m {
		edge, q, r, rise := Row(c.edges, j, k), Row(c.q, j, k), Row(c.r, j, m), 0.0
		for i, z := range c.vertex(j + 1) {
			edge[i] = c.stretch[i] * (z - base[i])
			rise += c.slope[i] * (z - base[i]) / 2
		}
		copy(q, edge)
		clear(r)
		for range 2 {
			for i := range j {
				along := Dot(q, Row(c.q, i, k))
				r[i] += along
				AddScaled(q, -along, Row(c.q, i, k))
			}
		}
		least := 16*eps*math.Sqrt(Dot(edge, edge)) + 0x1p-100
		if r[j] = math.Sqrt(Dot(q, q)); r[j] > least {
			scale(q, 1/r[j])
		} else {
			r[j] = least
			clear(q)
		}
		alpha[j] = (-rise - Dot(r[:j], alpha)) / r[j]
	}
	for j := range m {
		alpha[j] -= Dot(Row(c.q, j, k), c.x)
	}
	c.step[0] = 0
	for j := m - 1; j >= 0; j-- {
		r := Row(c.r, j, m)
		alpha[j] /= r[j]
		AddScaled(alpha, -alpha[j], r[:j])
		c.step[0] -= alpha[j]
	}
	return c.step[:c.size]
}

// rounds caps the vertices admitted in one solve, in case rounding makes it cycle.
func (c *corral) rounds() int { return 100 + 20*c.dim }

// minimize returns a lower bound on the minimum, within tolerance if it can,
// starting from the mixture that the last call left. The offset must be 0.
func (c *corral) minimize(tolerance float64) float64 {
	if largest(c.stretch) == 0 {
		return c.restart()
	}
	if c.size == 0 {
		c.restart()
	}
	c.locate()
	c.descend()
	bound := math.Inf(-1)
	for range c.rounds() {
		plane, gain := c.findVertex()
		if v := plane - Dot(c.x, c.x); v > bound {
			bound = v
		}
		if !(gain > tolerance) || !c.addVertex() {
			break
		}
	}
	return bound
}

// coefficients sets u, unless it is nil, to those of the mixture.
func (c *corral) coefficients(u, scratch []float64) {
	if u == nil {
		return
	}
	clear(u)
	for j, weight := range c.weight[:c.size] {
		for p := range scratch {
			scratch[p] = Dot(Row(c.points, p, c.dim), c.label(j))
		}
		c.domain.addExtreme(u, weight, scratch)
	}
}

// distancePolytopal bounds the distance by supporting planes, not by the root
// of a square, and so stays accurate near 0.
func (f *principal) distancePolytopal(d, u []float64, w *Workspace) (outer, inner float64) {
	const tolerance = 1e-14
	c := f.corral(w)
	copy(c.offset, d)
	for i, h := range f.h {
		c.stretch[i] = math.Sqrt(h)
	}
	c.restart()
	for range c.rounds() {
		size := norm(c.x)
		if !(size > tolerance) {
			break
		}
		plane, _ := c.findVertex()
		outer = max(outer, plane/(2*size))
		if size-outer <= tolerance || !c.addVertex() {
			break
		}
		// A second pass makes even a short x perpendicular to its face.
		c.descend()
	}
	c.locate()
	c.coefficients(u, w.floats.take(len(u)))
	return outer, norm(c.x)
}

// Nearest finds the points of one convex set that are nearest to one target
// after another, each search starting where the last ended. It knows the set only
// by its support points, each of which has a label that mixes as the points do.
type Nearest struct {
	c corral
	w Workspace
}

// Reset starts on a set that holds the origin, whose label is 0.
func (n *Nearest) Reset(dim, labelSize int) {
	n.w.reset()
	n.c = newCorral(columns{dim: dim}, labelSize, &n.w)
	n.c.size, n.c.weight[0] = 1, 1
	for i := range n.c.stretch {
		n.c.stretch[i] = 1
	}
}

// Find replaces target by the way to it from the nearest point, to about three
// digits, adds that point's label to label, and reports whether the way is longer
// than tolerance. support sets a point that is farthest along a direction, if it can.
func (n *Nearest) Find(target, label []float64, tolerance float64, support func(direction, point, label []float64) bool) (outside bool) {
	c, way := &n.c, target
	for i, x := range target {
		c.offset[i] = -x
	}
	c.work = 0
	c.locate()
	c.descend()
	for round := 0; ; round++ {
		for i, x := range c.x {
			way[i] = -x
		}
		square := Dot(way, way)
		outside = square > tolerance*tolerance && c.size <= c.dim
		if !outside || round == c.rounds() || !support(way, c.vertex(c.size), c.label(c.size)) {
			break
		}
		if gain := Dot(way, c.vertex(c.size)) - Dot(way, c.z); !(gain > square/1024+tolerance*math.Sqrt(square)) || !c.addVertex() {
			break
		}
	}
	for j, weight := range c.weight[:c.size] {
		AddScaled(label, weight, c.label(j))
	}
	return outside
}
