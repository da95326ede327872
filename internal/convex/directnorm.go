package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// A norm ‖D + Mδ‖ over an ellipsoid is the distance from the origin of the
// ellipsoid with centre D and shape MQMᵀ. With two or three rows, direct code
// turns that to its principal axes in closed form and hands it to secular.go.

// Norm takes direct code for two or three rows, unless the set is too thin or
// the numbers too extreme for it.
func (e *ellipsoid) Norm(n *Norm, goal Goal, w *Workspace) Bracket {
	var p smallNorm
	if !p.project(e, n) {
		b := solveNorm(e, n, goal, w)
		e.narrowNorm(n, &b)
		return b
	}
	if !goal.Min && !goal.Max {
		return p.cheap()
	}
	b, left := p.solve(goal)
	if left.Min || left.Max {
		rest := solveNorm(e, n, left, w)
		if left.Min {
			b.Outer.Lo, b.Inner.Lo = rest.Outer.Lo, rest.Inner.Lo
		}
		if left.Max {
			b.Outer.Hi, b.Inner.Hi = rest.Outer.Hi, rest.Inner.Hi
		}
	}
	if goal.Witness != nil {
		solveNorm(e, n, goal, w)
	}
	if p.s.xy == 0 {
		e.narrowNorm(n, &b)
	}
	return b
}

// DirectNorm sets b to s.Norm with the zero Goal, if direct code gives that.
// It never does for a set that is flat in all of n's variables.
func DirectNorm(s Set, n *Norm, b *Bracket) (ok bool) {
	var p smallNorm
	e, ok := s.(*ellipsoid)
	if ok = ok && p.project(e, n); ok {
		*b = p.cheap()
	}
	return ok
}

func (e *ellipsoid) narrowNorm(n *Norm, b *Bracket) {
	if e.aligned(n.Vars) {
		b.narrow(alignedNorm(n, func(v int) float64 { return e.axes[v].halfWidth }))
	}
}

// smallNorm is the distance from 0 of the ellipsoid with centre d and shape s = MQMᵀ.
type smallNorm struct {
	rows             int
	s                sym3
	d                [3]float64
	size             float64 // bounds s and, times err, its error
	radius           float64 // at least the root of size
	err, centerError float64
}

// project fills p in, and reports whether direct code can go on.
func (p *smallNorm) project(e *ellipsoid, n *Norm) bool {
	q, m, dim := e.q, n.M, e.n
	p.rows = len(n.D)
	switch vars := n.Vars; {
	case p.rows == 2 && len(vars) == 2 && m[1] == 0 && m[2] == 0:
		i, j := vars[0], vars[1]
		x, y, u, v := m[0], m[3], &e.axes[i], &e.axes[j]
		p.s.xx, p.s.xy, p.s.yy = x*q[i*dim+i]*x, x*q[i*dim+j]*y, y*q[j*dim+j]*y
		x, y = math.Abs(x), math.Abs(y)
		p.setSize(x*u.halfWidth, y*v.halfWidth, 0)
		p.centerError = x*u.centerError + y*v.centerError
		p.d[0], p.d[1] = n.D[0], n.D[1]
	case p.rows == 3 && len(vars) == 3 && m[7] == 0 && m[6] == 0 && m[5] == 0 && m[3] == 0 && m[2] == 0 && m[1] == 0:
		i, j, k := vars[0], vars[1], vars[2]
		x, y, z, u, v, w := m[0], m[4], m[8], &e.axes[i], &e.axes[j], &e.axes[k]
		p.s.xx, p.s.xy, p.s.xz = x*q[i*dim+i]*x, x*q[i*dim+j]*y, x*q[i*dim+k]*z
		p.s.yy, p.s.yz, p.s.zz = y*q[j*dim+j]*y, y*q[j*dim+k]*z, z*q[k*dim+k]*z
		x, y, z = math.Abs(x), math.Abs(y), math.Abs(z)
		p.setSize(x*u.halfWidth, y*v.halfWidth, z*w.halfWidth)
		p.centerError = x*u.centerError + y*v.centerError + z*w.centerError
		p.d[0], p.d[1], p.d[2] = n.D[0], n.D[1], n.D[2]
	case p.rows == 2 || p.rows == 3:
		p.projectDense(e, n)
	default:
		return false
	}
	p.err = e.qErr + float64(len(n.Vars)+1)*eps
	return moderate(p.size) && p.err < 0x1p-46 && p.square() < 0x1p100
}

func (p *smallNorm) projectDense(e *ellipsoid, n *Norm) {
	k := len(n.Vars)
	m0, m1, m2, third := Row(n.M, 0, k), Row(n.M, 1, k), Row(n.M, p.rows-1, k), float64(p.rows-2)
	var r0, r1, r2 float64
	for i, v := range n.Vars {
		var a, b, c float64
		q := Row(e.q, v, e.n)
		for j, u := range n.Vars {
			a += q[u] * m0[j]
			b += q[u] * m1[j]
			c += q[u] * m2[j]
		}
		x, y, z, s := m0[i], m1[i], m2[i]*third, &p.s
		s.xx, s.xy, s.xz, s.yy, s.yz, s.zz = s.xx+x*a, s.xy+y*a, s.xz+z*a, s.yy+y*b, s.yz+z*b, s.zz+z*c
		x, y, z, ax := math.Abs(x), math.Abs(y), math.Abs(z), &e.axes[v]
		r0, r1, r2 = r0+x*ax.halfWidth, r1+y*ax.halfWidth, r2+z*ax.halfWidth
		p.centerError += (x + y + z) * ax.centerError
	}
	p.setSize(r0, r1, r2)
	copy(p.d[:], n.D)
}

// setSize takes bounds on how far the set reaches along each row.
func (p *smallNorm) setSize(x, y, z float64) { p.size, p.radius = x*x+y*y+z*z, x+y+z }

func sq(x float64) float64 { return x * x }

func (p *smallNorm) square() float64 { return p.d[0]*p.d[0] + p.d[1]*p.d[1] + p.d[2]*p.d[2] }

// margin is by how much of the problem's size a cheap bracket is widened. It
// covers square roots of cancelled sums, and every solved bracket's rounding,
// so that a solved bound always lies within the cheap one.
const margin = 0x1p-21

// squarePad keeps a square that may have cancelled above its error, and its root below margin.
const squarePad = 0x1p-44

// cheap looks along d, where the set reaches its support point v, and along the longest axis.
func (p *smallNorm) cheap() Bracket {
	s, x, y, z := &p.s, p.d[0], p.d[1], p.d[2]
	square := x*x + y*y + z*z
	vx, vy, vz := s.xx*x+s.xy*y+s.xz*z, s.xy*x+s.yy*y+s.yz*z, s.xz*x+s.yz*y+s.zz*z
	alongSquare := x*vx + y*vy + z*vz + squarePad*p.size*square + tiny
	along := math.Sqrt(alongSquare)             // d·v
	vv := (vx*vx + vy*vy + vz*vz) / alongSquare // v·v
	traceOfSquare := s.xx*s.xx + s.yy*s.yy + s.zz*s.zz + 2*(s.xy*s.xy+s.xz*s.xz+s.yz*s.yz)
	mean, near, far := eigenvalueBounds(p.rows, s.xx+s.yy+s.zz, traceOfSquare, 16*eps*p.size*p.size)

	low := square - 2*along + vv
	if along < vv { // the segment from the centre to −v passes nearest before its end
		low = square - alongSquare/vv
	}
	high := 2*along + vv
	// near includes the root of spread's slack, which pad misses where M's rows cancel.
	if longest := mean + near - 0x1p-23*p.size; high < longest {
		high = longest
	}
	distance := math.Sqrt(square)
	pad := margin*(distance+p.radius) + 4*p.centerError
	outer := interval.Interval{Lo: distance - along/distance - pad, Hi: math.Sqrt(square+2*along+mean+far) + pad}
	if !(outer.Lo > 0) {
		outer.Lo = 0
	}
	return Bracket{outer, interval.Interval{Lo: math.Sqrt(math.Abs(low)) + pad, Hi: math.Sqrt(square+high) - pad}}
}

// Direct code takes a squared semi-axis down to thin times the problem's size
// where it decides the error: the shortest for the minimum, and the longest for
// the maximum, which is short only if M's rows cancel.
const (
	thin      = 0x1p-20
	cancelled = 0x1p-8
)

// solve returns the bracket, and the extremes that it had to leave unsolved.
func (p *smallNorm) solve(goal Goal) (b Bracket, left Goal) {
	var s, g, e [3]float64
	d := p.d
	if p.rows == 2 {
		s[0], s[1], d[0], d[1] = eigen2(p.s.xx, p.s.xy, p.s.yy, d[0], d[1])
		s[2] = s[1]
	} else {
		eigen3(&p.s, &s, &d)
	}
	least, greatest := s[1], s[0]
	if s[2] < least {
		least = s[2]
	} else if s[2] > greatest {
		greatest = s[2]
	}
	if least < 0 {
		s[0], s[1], s[2] = math.Abs(s[0]), math.Abs(s[1]), math.Abs(s[2])
	}
	if !goal.Min || !goal.Max {
		b = p.cheap()
	}
	g[0], g[1], g[2] = math.Sqrt(s[0])*d[0], math.Sqrt(s[1])*d[1], math.Sqrt(s[2])*d[2]

	// An error in the shape moves a supporting plane by that error over the
	// plane's distance from the centre. That is at least the shortest semi-axis,
	// and at the farthest point, r from 0, at least greatest/2r.
	k, square, shapeErr := p.rows, p.square(), 2*(p.err+eigenError)*p.size
	left = Goal{Min: goal.Min && !(least > thin*p.size), Max: goal.Max && !(greatest > cancelled*p.size)}
	if goal.Min && !left.Min {
		outer, inner := nearest(s[:k], g[:k], d[:k], nil)
		err := shapeErr/math.Sqrt(4*least) + 16*eps*math.Sqrt(square) + p.centerError
		b.Outer.Lo, b.Inner.Lo = 0, inner+err
		if outer > err {
			b.Outer.Lo = outer - err
		}
	}
	if goal.Max && !left.Max {
		outer, inner := trustRegion(s[:k], g[:k], -1, e[:], nil)
		r := math.Sqrt(square - outer)
		err := (2*shapeErr/greatest+16*eps)*r + p.centerError
		b.Outer.Hi, b.Inner.Hi = r+err, math.Sqrt(square-inner)-err
	}
	return b, left
}
