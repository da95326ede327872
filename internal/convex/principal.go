package convex

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// principal is the function Σ(hᵢzᵢ² + 2gᵢzᵢ) of z = Uu, for u in a domain. U
// has orthonormal rows, and h and g are not far above 1. A result is to be
// multiplied by unit, and is then within err of the truth.
type principal struct {
	domain    domain
	cols      int
	u         []float64
	h, g      []float64
	unit, err float64
}

// backwardError bounds the error of rotating im to principal axes, relative to its half-widths.
func (im *image) backwardError() float64 {
	if im.domain == sphere {
		return float64(16*im.rows+2*im.cols+32) * eps
	}
	return float64(16*im.rows+32) * float64(im.cols) * eps
}

// principalQuadratic whitens im, which it destroys, and diagonalises q there.
func principalQuadratic(im *image, q *Quadratic, w *Workspace) (f principal, ok bool) {
	k, white := im.rows, im.whiten(w)
	r, relative := white.rank, im.backwardError()
	if r == 0 {
		return f, false
	}
	radius := 1.0 // of the whitened set
	if im.domain == cube {
		radius = math.Sqrt(float64(im.cols))
	}
	// Pδ is summed with care and the error is scaled by it, not by P, so that a
	// form along a thin direction keeps its digits.
	f = principal{domain: im.domain, cols: im.cols, h: w.floats.take(r), g: w.floats.take(r)}
	form, g, pt := w.floats.take(r*r), w.floats.take(r), w.floats.take(r)
	for i, halfWidth := range im.halfWidth {
		p, t := Row(q.P, i, k), Row(white.t, i, k)[:r]
		for c := range pt {
			var s sum
			for j, x := range p {
				s.add(x, white.t[j*k+c])
			}
			pt[c] = s.value()
		}
		gradientSize := radius * norm(pt)
		for j, x := range p {
			gradientSize += math.Abs(x) * (relative*im.halfWidth[j] + im.factorError[j])
		}
		slope := math.Abs(q.G[i]) + 2*gradientSize
		f.err += slope*(relative*halfWidth+im.factorError[i]) + float64(k*im.cols+2)*underflowError*(1+slope+halfWidth)
		AddScaled(g, q.G[i]/2, t)
		for c, x := range t {
			AddScaled(Row(form, c, r), x, pt)
		}
	}
	size := largest(form) + largest(g)
	if notFinite(size + f.err) {
		return f, false
	}
	f.unit = powerOfTwo(size)
	scale(form, 1/f.unit)
	scale(g, 1/f.unit)
	work := w.floats.take(3 * r)
	if !lapack64.Syev(lapack.EVCompute, blas64.Symmetric{N: r, Stride: r, Data: form, Uplo: blas.Upper}, f.h, work, len(work)) {
		return f, false
	}
	f.u = w.floats.take(r * f.cols)
	for i := range r {
		AddScaled(f.g, g[i], Row(form, i, r))
		for c, x := range Row(form, i, r) {
			AddScaled(Row(f.u, c, f.cols), x, Row(white.u, i, f.cols))
		}
	}
	return f, true
}

// sweeps caps Jacobi's method, which converges quadratically and takes about six.
const sweeps = 40

// principal rotates y's rows, and d with them, until they are orthogonal
// (one-sided Jacobi), and returns the squared norm less d·d. No shape is formed,
// so a thin axis keeps its digits. The unit and error are the norm's own.
func (y *normImage) principal(w *Workspace) (f principal, ok bool) {
	m, negligible := y.rows, sq(eps/4)
	tolerance := float64(y.cols+2) * eps
	rounds := 0
	for turned := true; turned; rounds++ {
		if turned = false; rounds == sweeps {
			return f, false
		}
		for i := range m {
			a := y.row(i)
			for j, aa := 0, Dot(a, a); j < i && aa > negligible; j++ {
				b := y.row(j)
				bb, ab := Dot(b, b), Dot(a, b)
				if bb <= negligible || ab*ab <= tolerance*tolerance*aa*bb {
					continue
				}
				half := (bb - aa) / 2
				tan := ab / (half + math.Copysign(math.Sqrt(half*half+ab*ab), half))
				cos := 1 / math.Sqrt(1+tan*tan)
				sin := tan * cos
				for c := range a {
					a[c], b[c] = cos*a[c]-sin*b[c], sin*a[c]+cos*b[c]
				}
				y.d[i], y.d[j] = cos*y.d[i]-sin*y.d[j], sin*y.d[i]+cos*y.d[j]
				turned, aa = true, Dot(a, a)
			}
		}
	}
	f = principal{domain: y.domain, cols: y.cols, u: y.a, h: w.floats.take(m), g: w.floats.take(m), unit: y.unit}
	f.err = y.err + (2*y.backwardError()+float64(4*rounds*m)*eps)*y.unit
	if y.domain == sphere { // only here must the rows be orthogonal
		f.err += float64(m) * tolerance * y.unit
	}
	for i := range m {
		if a, square := y.row(i), Dot(y.row(i), y.row(i)); square > negligible {
			f.h[i], f.g[i] = square, math.Sqrt(square)*y.d[i]
			scale(a, 1/math.Sqrt(square))
		} else {
			clear(a)
		}
	}
	return f, true
}

// minimize brackets the minimum of side·f, and sets u, unless that is nil, to
// coefficients that attain inner.
func (f *principal) minimize(side float64, u []float64, w *Workspace) (outer, inner float64) {
	if f.domain != sphere {
		return f.minimizePolytopal(side, u, w)
	}
	z := w.floats.take(len(f.h))
	outer, inner = trustRegion(f.h, f.g, side, w.floats.take(len(f.h)), z)
	f.unwhiten(z, u)
	return outer, inner
}

// distance is minimize for the norm ‖d + √h∘z‖.
func (f *principal) distance(d, u []float64, w *Workspace) (outer, inner float64) {
	if f.domain != sphere {
		return f.distancePolytopal(d, u, w)
	}
	z := w.floats.take(len(f.h))
	outer, inner = nearest(f.h, f.g, d, z)
	f.unwhiten(z, u)
	return outer, inner
}

// unwhiten sets u, unless it is nil, to Uᵀz.
func (f *principal) unwhiten(z, u []float64) {
	if u != nil {
		clear(u)
		for i, x := range z {
			AddScaled(u, x, Row(f.u, i, f.cols))
		}
	}
}
