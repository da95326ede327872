package convex

import "math"

// sym3 is a symmetric matrix of up to three rows, padded with zeros.
type sym3 struct{ xx, xy, xz, yy, yz, zz float64 }

// eigenError bounds the backward error of eigen2 and eigen3, relative to the matrix's norm.
const eigenError = 32 * eps

// isotropic is the square of a distance from a multiple of the identity that is
// rounding to any moderate matrix, and whose square does not yet underflow.
const isotropic = 0x1p-400

// eigen2 returns the eigenvalues of [a b; b c], and (x, y) in its eigenvectors' basis.
func eigen2(a, b, c, x, y float64) (high, low, alongHigh, alongLow float64) {
	mean, half := (a+c)/2, (a-c)/2
	square := half*half + b*b
	if square < isotropic {
		return mean, mean, x, y
	}
	if half < 0 {
		half, x, y = -half, y, x
	}
	r := math.Sqrt(square)
	unit := 1 / math.Sqrt(2*r*(r+half))
	return mean + r, mean - r, ((r+half)*x + b*y) * unit, ((r+half)*y - b*x) * unit
}

// eigen3 sets values to a's eigenvalues, and turns v into its eigenvectors'
// basis. The eigenvalue farthest from the mean is always well separated, so it
// and its vector are accurate in closed form; eigen2 does the plane that is left.
func eigen3(a *sym3, values, v *[3]float64) {
	const third = 1.0 / 3
	mean := (a.xx + a.yy + a.zz) * third
	xy, xz, yz := a.xy, a.xz, a.yz
	d1, d2, d3 := a.xx-a.yy, a.yy-a.zz, a.zz-a.xx
	xx, yy, zz := (d1-d3)*third, (d2-d1)*third, (d3-d2)*third
	square := (xx*xx+yy*yy+zz*zz)*(third/2) + (xy*xy+xz*xz+yz*yz)*third
	if square < isotropic {
		*values = [3]float64{mean, mean, mean}
		return
	}
	// Less the mean, that eigenvalue is ±pβ, where β³ − 3β = 2r = |det|/p³. A
	// polynomial gives β to 3e-6, and one step of Halley's method cubes the error.
	p := math.Sqrt(square)
	det := xx*(yy*zz-yz*yz) - xy*(xy*zz-yz*xz) + xz*(xy*yz-yy*xz)
	r := math.Abs(det) / (2 * square * square) * p
	r2 := r * r
	beta := (1.73205212 + 0.33323771*r) + r2*((-0.09505003+0.04379925*r)+r2*(-0.0179329+0.0038946*r))
	f, slope := beta*(beta*beta-3)-2*r, 3*beta*beta-3
	far := math.Copysign(p, det) * (beta - f*slope/(slope*slope-3*beta*f))

	// Every column of the adjugate of A − λI lies along the eigenvector.
	sx, sy, sz := xx-far, yy-far, zz-far
	x, y, z := sy*sz-yz*yz, xz*yz-xy*sz, xy*yz-xz*sy
	if ay, az, ayz := sx*sz-xz*xz, sx*sy-xy*xy, xy*xz-sx*yz; ay > x && ay >= az {
		x, y, z = y, ay, ayz
	} else if az > x {
		x, y, z = z, ayz, az
	}
	// The reflection that takes it to the third axis spans the plane with s and t.
	size := math.Copysign(math.Sqrt(x*x+y*y+z*z), z)
	unit, k := 1/size, 1/(size*(size+z))
	s0, s1, s2 := 1-x*x*k, -x*y*k, -x*unit
	t0, t1, t2 := s1, 1-y*y*k, -y*unit
	a0, a1, a2 := xx*s0+xy*s1+xz*s2, xy*s0+yy*s1+yz*s2, xz*s0+yz*s1+zz*s2
	ss, st := a0*s0+a1*s1+a2*s2, a0*t0+a1*t1+a2*t2
	high, low, alongHigh, alongLow := eigen2(ss, st, -far-ss, s0*v[0]+s1*v[1]+s2*v[2], t0*v[0]+t1*v[1]+t2*v[2])
	v[0], v[1], v[2] = alongHigh, alongLow, (x*v[0]+y*v[1]+z*v[2])*unit
	values[0], values[1], values[2] = mean+high, mean+low, mean+far
}

// eigenvalueBounds locates the eigenvalues of a k×k matrix from its trace and its
// square's trace: the extreme ones lie from near to far on either side of the
// mean (Wolkowicz and Styan). For k = 2 near and far are the same.
func eigenvalueBounds(k int, trace, traceOfSquare, slack float64) (mean, near, far float64) {
	share := 0.5
	if k == 3 {
		share = 1.0 / 3
	}
	mean = trace * share
	far = math.Sqrt((traceOfSquare - trace*mean + slack) * (1 - share))
	if k == 3 {
		return mean, far / 2, far
	}
	return mean, far, far
}
