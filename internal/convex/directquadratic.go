package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// Direct code is the trust-region method of secular.go for two or three
// variables, in fixed-size arithmetic with closed-form eigenvalues. It reads a
// block of the shape Q, and gives way to the general code wherever its bound on
// its own rounding error would be large.

// Quadratic takes direct code for two or three variables, unless the set is
// too thin or the numbers too extreme for it.
func (e *ellipsoid) Quadratic(q *Quadratic, goal Goal, w *Workspace) (b Bracket) {
	var p smallQuadratic
	switch {
	case !p.project(e, q):
		b = solveQuadratic(e, q, goal, w)
	case !goal.Min && !goal.Max:
		return p.cheap()
	default:
		b = p.bound(e, q, goal, w)
	}
	if e.aligned(q.Vars) {
		b.narrow(centeredQuadratic(q, func(v int) interval.Interval { return interval.Point(e.q[v*e.n+v]) }))
	}
	return b
}

// bound answers for q on s, of which p is the projection.
func (p *smallQuadratic) bound(s projector, q *Quadratic, goal Goal, w *Workspace) Bracket {
	if !goal.Min && !goal.Max {
		return p.cheap()
	}
	b, ok := p.solve(goal)
	if !ok {
		return solveQuadratic(s, q, goal, w)
	}
	if goal.Witness != nil {
		solveQuadratic(s, q, goal, w)
	}
	return b
}

// smallQuadratic is g·δ + δᵀpδ on the ellipsoid with shape q.
type smallQuadratic struct {
	k                    int
	q, p                 sym3
	g                    [3]float64
	slope, quadraticSize float64 // bound the two terms
	err                  float64 // of q, relative to the half-widths
	centerError          float64 // bounds the effect of the centre's error
}

// project fills p in, and reports whether direct code can go on.
func (p *smallQuadratic) project(e *ellipsoid, f *Quadratic) bool {
	if p.k = len(f.Vars); p.k != 2 && p.k != 3 {
		return false
	}
	q, n, i, j := e.q, e.n, f.Vars[0], f.Vars[1]
	u, v := &e.axes[i], &e.axes[j]
	p.q.xx, p.q.xy, p.q.yy = q[i*n+i], q[i*n+j], q[j*n+j]
	p.p.xx, p.p.xy, p.p.yy = f.P[0], f.P[1], f.P[p.k+1]
	p.g[0], p.g[1] = f.G[0], f.G[1]
	gx, gy, xy := math.Abs(f.G[0]), math.Abs(f.G[1]), math.Abs(p.p.xy)
	px, py := math.Abs(p.p.xx)*u.halfWidth+xy*v.halfWidth, xy*u.halfWidth+math.Abs(p.p.yy)*v.halfWidth
	if p.k == 3 {
		k := f.Vars[2]
		w := &e.axes[k]
		p.q.xz, p.q.yz, p.q.zz = q[i*n+k], q[j*n+k], q[k*n+k]
		p.p.xz, p.p.yz, p.p.zz, p.g[2] = f.P[2], f.P[5], f.P[8], f.G[2]
		gz, xz, yz := math.Abs(f.G[2]), math.Abs(p.p.xz), math.Abs(p.p.yz)
		pz := xz*u.halfWidth + yz*v.halfWidth + math.Abs(p.p.zz)*w.halfWidth
		px, py = px+xz*w.halfWidth, py+yz*w.halfWidth
		p.slope, p.quadraticSize, p.centerError = gz*w.halfWidth, pz*w.halfWidth, (gz+3*pz)*w.centerError
	}
	p.slope += gx*u.halfWidth + gy*v.halfWidth
	p.quadraticSize += px*u.halfWidth + py*v.halfWidth
	p.centerError += (gx+3*px)*u.centerError + (gy+3*py)*v.centerError
	p.err = e.qErr
	return moderate(p.slope+p.quadraticSize) && p.err < 0x1p-46
}

// cheap looks along the line through the point v where g·δ is greatest, and
// along the axes of greatest curvature, whose values are the eigenvalues of pq.
func (p *smallQuadratic) cheap() Bracket {
	q, m, x, y, z := &p.q, &p.p, p.g[0], p.g[1], p.g[2]
	vx, vy := q.xx*x+q.xy*y, q.xy*x+q.yy*y
	a00, a01 := m.xx*q.xx+m.xy*q.xy, m.xx*q.xy+m.xy*q.yy
	a10, a11 := m.xy*q.xx+m.yy*q.xy, m.xy*q.xy+m.yy*q.yy
	var riseSquare, curve, trace, traceOfSquare float64
	if p.k == 3 {
		vx, vy = vx+q.xz*z, vy+q.yz*z
		vz := q.xz*x + q.yz*y + q.zz*z
		riseSquare, curve = z*vz, vz*(m.zz*vz+2*(m.xz*vx+m.yz*vy))
		a00, a01, a10, a11 = a00+m.xz*q.xz, a01+m.xz*q.yz, a10+m.yz*q.xz, a11+m.yz*q.yz
		a02, a12 := m.xx*q.xz+m.xy*q.yz+m.xz*q.zz, m.xy*q.xz+m.yy*q.yz+m.yz*q.zz
		a20, a21 := m.xz*q.xx+m.yz*q.xy+m.zz*q.xz, m.xz*q.xy+m.yz*q.yy+m.zz*q.yz
		trace = m.xz*q.xz + m.yz*q.yz + m.zz*q.zz
		traceOfSquare = trace*trace + 2*(a02*a20+a12*a21)
	}
	riseSquare += x*vx + y*vy + squarePad*p.slope*p.slope + tiny
	curve = (curve + vx*(m.xx*vx+2*m.xy*vy) + vy*(m.yy*vy)) / riseSquare
	rise := math.Sqrt(riseSquare)
	mean, near, far := eigenvalueBounds(p.k, trace+a00+a11, traceOfSquare+a00*a00+a11*a11+2*a01*a10, 2*squarePad*p.quadraticSize*p.quadraticSize)

	pad := 2*margin*(p.slope+p.quadraticSize) + 4*p.centerError
	low, high := parabolaMinimum(rise, curve), -parabolaMinimum(rise, -curve)
	if mean-near < low {
		low = mean - near
	}
	if mean+near > high {
		high = mean + near
	}
	return Bracket{
		interval.Interval{Lo: parabolaMinimum(rise, mean-far) - pad, Hi: pad - parabolaMinimum(rise, -mean-far)},
		interval.Interval{Lo: low + pad, Hi: high - pad},
	}
}

// parabolaMinimum returns the minimum of curve·t² − rise·t for t from 0 to 1, given rise > 0.
func parabolaMinimum(rise, curve float64) float64 {
	if 2*curve > rise {
		return -rise * rise / (4 * curve)
	}
	return curve - rise
}

// solve substitutes δ = Lu, with L the Cholesky factor of q.
func (p *smallQuadratic) solve(goal Goal) (b Bracket, ok bool) {
	q, m := &p.q, &p.p
	r1, r2 := q.xy/q.xx, q.xz/q.xx
	d1, rest := q.yy-r1*q.xy, q.yz-r1*q.xz
	r3 := rest / d1
	d2 := q.zz - r2*q.xz - r3*rest
	// The correlations' determinant is at most 9/4 of their least eigenvalue,
	// which says by what factor an error in q can stretch the set.
	det := d1 / q.yy
	if p.k == 3 {
		det *= d2 / q.zz
	}
	if !(d1 > 0 && det > 0x1p-12) {
		return b, false
	}
	stretch := 8 * (p.err + 2*eps) / det
	l00, l11, l22 := math.Sqrt(q.xx), math.Sqrt(d1), math.Sqrt(d2)
	l10, l20, l21 := r1*l00, r2*l00, r3*l11
	a0, a1, a2 := m.xx*l00+m.xy*l10+m.xz*l20, m.xy*l00+m.yy*l10+m.yz*l20, m.xz*l00+m.yz*l10+m.zz*l20
	b1, b2 := m.yy*l11+m.yz*l21, m.yz*l11+m.zz*l21
	form := sym3{l00*a0 + l10*a1 + l20*a2, l11*a1 + l21*a2, l22 * a2, l11*b1 + l21*b2, l22 * b2, d2 * m.zz}
	g := [3]float64{(l00*p.g[0] + l10*p.g[1] + l20*p.g[2]) / 2, (l11*p.g[1] + l21*p.g[2]) / 2, l22 * p.g[2] / 2}
	var h, e [3]float64
	if p.k == 2 {
		h[0], h[1], g[0], g[1] = eigen2(form.xx, form.xy, form.yy, g[0], g[1])
	} else {
		eigen3(&form, &h, &g)
	}
	if !goal.Min || !goal.Max {
		b = p.cheap()
	}
	k, err := p.k, (stretch+eigenError+16*eps)*(p.slope+p.quadraticSize)+p.centerError
	centred := p.g == [3]float64{}
	if goal.Min {
		outer, inner := trustRegion(h[:k], g[:k], 1, e[:], nil)
		if b.Outer.Lo, b.Inner.Lo = outer-err, inner+err; centred && definite(h[:k], 1, err) {
			b.Outer.Lo = 0
		}
	}
	if goal.Max {
		outer, inner := trustRegion(h[:k], g[:k], -1, e[:], nil)
		if b.Outer.Hi, b.Inner.Hi = err-outer, -inner-err; centred && definite(h[:k], -1, err) {
			b.Outer.Hi = 0
		}
	}
	return b, true
}

// definite reports whether side·h is positive beyond its error. Such a form
// never falls below 0, so its bound need not either.
func definite(h []float64, side, err float64) bool {
	for _, x := range h {
		if side*x <= err {
			return false
		}
	}
	return true
}
