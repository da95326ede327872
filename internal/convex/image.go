package convex

import "math"

// domain is a standard set of coefficient vectors u.
type domain uint8

const (
	sphere  domain = iota // ‖u‖ ≤ 1
	cube                  // |uⱼ| ≤ 1
	simplex               // uⱼ ≥ 0 and Σuⱼ = 1
)

// image is the set {Au : u in a domain}. Every kind of set projects to one, so
// the solvers know three domains and no kinds. A row's half-width bounds the
// magnitude of its coordinate, and its factor error that coordinate's error.
type image struct {
	domain                 domain
	rows, cols             int
	a                      []float64
	halfWidth, factorError []float64 // by row
}

func newImage(d domain, rows, cols int, w *Workspace) image {
	all := w.floats.take(rows * (cols + 2))
	return image{d, rows, cols, all[2*rows:], all[:rows], all[rows : 2*rows]}
}

func (im *image) row(i int) []float64 { return Row(im.a, i, im.cols) }

// measure sets the half-widths.
func (im *image) measure() {
	for i := range im.rows {
		least, greatest := im.domain.extent(im.row(i))
		im.halfWidth[i] = max(-least, greatest)
	}
}

// extent returns the range of v·u over the domain, up to rounding.
func (d domain) extent(v []float64) (least, greatest float64) {
	switch d {
	case sphere:
		greatest = norm(v)
	case cube:
		for _, x := range v {
			greatest += math.Abs(x)
		}
	default:
		least, greatest = v[0], v[0]
		for _, x := range v {
			if x < least {
				least = x
			} else if x > greatest || x != x {
				greatest = x
			}
		}
		return least, greatest
	}
	return -greatest, greatest
}

// addExtreme adds to u weight times a point of the domain where v·u is greatest.
func (d domain) addExtreme(u []float64, weight float64, v []float64) {
	switch d {
	case sphere:
		if size := norm(v); size > underflow {
			AddScaled(u, weight/size, v)
		}
	case cube:
		for j, x := range v {
			u[j] += math.Copysign(weight, x)
		}
	default:
		best := 0
		for j, x := range v {
			if x > v[best] {
				best = j
			}
		}
		u[best] += weight
	}
}

// whitened is a factorisation A = TU in which U has orthonormal rows. In the
// coordinates z = Uu a set is round, whatever its units and however thin it is.
type whitened struct {
	rank  int
	t     []float64 // a row for each of A's, with stride len(order)
	u     []float64 // rank × A's columns
	order []int     // A's rows, in an order that makes T lower triangular
}

// flatness returns the part of a row's length that whitening may drop as rounding.
func (im *image) flatness() float64 { return float64(2*im.rows+4) * eps }

// whiten is Gram–Schmidt with pivoting, done twice. It destroys A.
func (im *image) whiten(w *Workspace) whitened {
	k, cols := im.rows, im.cols
	f := whitened{t: w.floats.take(k * k), u: w.floats.take(min(k, cols) * cols), order: w.ints.take(k)}
	size := w.floats.take(k)
	for i := range k {
		f.order[i], size[i] = i, norm(im.row(i))
	}
	for r := range min(k, cols) {
		best, most := -1, im.flatness()
		for at, i := range f.order[r:] {
			if left := norm(im.row(i)) / size[i]; left > most {
				best, most = r+at, left
			}
		}
		if best < 0 {
			break
		}
		f.order[r], f.order[best] = f.order[best], f.order[r]
		p, u := f.order[r], Row(f.u, r, cols)
		copy(u, im.row(p))
		for j := range r {
			along := Dot(u, Row(f.u, j, cols))
			f.t[p*k+j] += along
			AddScaled(u, -along, Row(f.u, j, cols))
		}
		left := norm(u)
		if !(left > size[p]*eps) {
			break
		}
		f.t[p*k+r] = left
		for j := range u {
			u[j] /= left
		}
		for _, i := range f.order[r+1:] {
			f.t[i*k+r] = Dot(im.row(i), u)
			AddScaled(im.row(i), -f.t[i*k+r], u)
		}
		f.rank++
	}
	f.u = f.u[:f.rank*cols]
	return f
}

// columns is a polytope given by the columns of a matrix, stored one after
// another: generators for a cube, vertices for a simplex.
type columns struct {
	domain domain
	dim    int
	points []float64
}

// newColumns transposes a matrix with dim rows.
func newColumns(d domain, a []float64, dim, cols int, w *Workspace) columns {
	c := columns{d, dim, w.floats.take(dim * cols)}
	for i := range dim {
		for j, x := range Row(a, i, cols) {
			c.points[j*dim+i] = x
		}
	}
	return c
}

// support sets z to a vertex where direction·z is greatest, and returns that value.
func (c *columns) support(direction, z []float64) float64 {
	k := c.dim
	if c.domain == cube {
		clear(z)
		for p := c.points; len(p) > 0; p = p[k:] {
			AddScaled(z, math.Copysign(1, Dot(p[:k], direction)), p[:k])
		}
		return Dot(z, direction)
	}
	best, most := c.points, math.Inf(-1)
	for p := c.points; len(p) > 0; p = p[k:] {
		if v := Dot(p[:k], direction); v > most {
			best, most = p, v
		}
	}
	copy(z, best[:k])
	return most
}
