package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

// negligible is the violation or pivot, in rows scaled to length 1, that the
// simplex method takes for zero.
const negligible = 0x1p-36

// plane is the inequality constant + slopes·y ≤ z, or ≤ 0 if it is not a floor.
// Every point of the set in the box satisfies it, with z the function's value.
type plane struct {
	constant float64
	slopes   []float64
	floor    bool
}

func (p *plane) at(y []float64) float64 { return p.constant + convex.Dot(p.slopes, y) }

// least returns a lower bound of the plane over box.
func (p *plane) least(box []span) float64 {
	sum := p.constant
	for j, slope := range p.slopes {
		sum = interval.AddDown(sum, lowest(slope, box[j]))
	}
	return sum
}

// lowest returns a lower bound of k·x for x in r.
func lowest(k float64, r span) float64 {
	if k < 0 {
		return interval.MulDown(k, r.Hi)
	}
	return interval.MulDown(k, r.Lo)
}

// simplex minimises z over a box, subject to planes that are added one by one,
// by the dual simplex method. It is trusted for its multipliers alone: bound
// checks what they prove, so a solve that stops early or goes astray is sound.
type simplex struct {
	box []span
	n   int // the unknowns: the box scaled to ±1, then z

	constants, slopes []float64 // the planes as given
	floors            []bool
	rows, limits      []float64 // the same as row·x ≤ limit
	lengths           []float64 // what each was divided by

	mid, half []float64 // y = mid + half·x
	z, zUnit  float64   // likewise for z

	x        []float64
	basis    []int     // the planes that hold with equality at x; -1 for a side of the box
	edges    []float64 // for each of those, the direction that leaves it and keeps the others
	rates    []float64
	combined plane // the planes, weighted by their multipliers
	work     int   // multiplications since the start
	broken   int   // a plane that no point satisfies along with the basis, or -1
}

func (s *simplex) edge(i int) []float64 { return convex.Row(s.edges, i, s.n) }

// start begins with one floor. Differences in z of about scale matter.
func (s *simplex) start(box []span, p *plane, scale float64) {
	d := len(box)
	s.box, s.n, s.broken, s.work = box, d+1, -1, 0
	s.constants, s.slopes, s.floors = s.constants[:0], s.slopes[:0], s.floors[:0]
	s.rows, s.limits, s.lengths = s.rows[:0], s.limits[:0], s.lengths[:0]
	s.mid, s.half, s.combined.slopes = resize(s.mid, d), resize(s.half, d), resize(s.combined.slopes, d)
	s.x, s.basis, s.rates = resize(s.x, s.n), resize(s.basis, s.n), resize(s.rates, s.n)
	s.edges = resize(s.edges, s.n*s.n)
	s.zUnit = tiny
	for j, r := range box {
		s.mid[j], s.half[j] = r.Lo/2+r.Hi/2, r.Hi/2-r.Lo/2
		s.zUnit += math.Abs(p.slopes[j]) * s.half[j]
	}
	if finite(scale) {
		s.zUnit += math.Abs(scale)
	}
	s.z = p.at(s.mid)
	s.add(p)
	for j, slope := range p.slopes {
		sign, rate := math.Copysign(1, slope), math.Abs(slope)*s.half[j]/s.zUnit
		s.basis[j], s.x[j] = -1, -sign
		s.edge(j)[j], s.edge(j)[d] = sign, rate
		s.x[d] -= rate
	}
	s.edge(d)[d] = s.lengths[0] / s.zUnit
}

func (s *simplex) add(p *plane) {
	s.constants, s.slopes = append(s.constants, p.constant), append(s.slopes, p.slopes...)
	s.floors = append(s.floors, p.floor)
	limit, last := -p.at(s.mid), 0.0
	if p.floor {
		limit, last = limit+s.z, -s.zUnit
	}
	length := tiny - last
	for j, slope := range p.slopes {
		length += math.Abs(slope) * s.half[j]
	}
	for j, slope := range p.slopes {
		s.rows = append(s.rows, slope*s.half[j]/length)
	}
	s.rows, s.limits, s.lengths = append(s.rows, last/length), append(s.limits, limit/length), append(s.lengths, length)
}

// solve pivots until no plane is violated, and reports whether it had to.
func (s *simplex) solve() (pivoted bool) {
	// A new plane takes a pivot or two; the limit only ends a degenerate cycle.
	for range 4*s.n + 8 {
		s.work += (len(s.limits) + 2*s.n) * s.n
		worst, entering, side := negligible, -1, -1
		for j, x := range s.x[:s.n-1] {
			if v := math.Abs(x) - 1; v > worst {
				worst, side = v, j
			}
		}
		for k, limit := range s.limits {
			if v := convex.Dot(convex.Row(s.rows, k, s.n), s.x) - limit; v > worst {
				worst, entering = v, k
			}
		}
		if entering < 0 && side < 0 {
			break
		}
		for i := range s.rates {
			if entering >= 0 {
				s.rates[i] = convex.Dot(convex.Row(s.rows, entering, s.n), s.edge(i))
			} else {
				s.rates[i] = math.Copysign(1, s.x[side]) * s.edge(i)[side]
			}
		}
		if !s.pivot(entering, worst) {
			s.broken = len(s.limits)
			if entering >= 0 {
				s.broken = entering
			}
			break
		}
		pivoted = true
	}
	return pivoted
}

// pivot moves along the edge that mends a violation at the least rise in z.
func (s *simplex) pivot(entering int, violation float64) bool {
	leaving, least := -1, math.Inf(1)
	for i, rate := range s.rates {
		// Among ties at no cost, this prefers the largest pivot.
		if cost := (s.edge(i)[s.n-1] + negligible) / -rate; rate < -negligible && cost < least {
			leaving, least = i, cost
		}
	}
	if leaving < 0 {
		return false
	}
	edge, scale := s.edge(leaving), -1/s.rates[leaving]
	for j := range edge {
		edge[j] *= scale
	}
	convex.AddScaled(s.x, violation, edge)
	for i, rate := range s.rates {
		if i != leaving && rate != 0 {
			convex.AddScaled(s.edge(i), rate, edge)
		}
	}
	s.basis[leaving] = entering
	return true
}

// point sets y to the solution.
func (s *simplex) point(y []float64) {
	for j, r := range s.box {
		y[j] = r.Clamp(s.mid[j] + s.half[j]*s.x[j])
	}
}

// bound returns a lower bound of z that the multipliers prove: +Inf if the
// planes exclude the whole box. Otherwise s.combined is the floor that gives it.
func (s *simplex) bound() float64 {
	if s.broken >= 0 {
		s.clearCombined()
		size := 0.0
		for i, k := range s.basis {
			if k >= 0 && !s.floors[k] {
				size += s.combine(k, s.rates[i]/s.lengths[k])
			}
		}
		if k := s.broken; k < len(s.floors) && !s.floors[k] {
			size += s.combine(k, 1/s.lengths[k])
		}
		if s.combined.least(s.box) > size*rounding {
			return math.Inf(1)
		}
	}
	s.clearCombined()
	total, size := 0.0, 0.0
	for i, k := range s.basis {
		if k >= 0 && s.floors[k] {
			total += max(0, s.edge(i)[s.n-1]/s.lengths[k])
		}
	}
	for i, k := range s.basis {
		if k >= 0 {
			size += s.combine(k, s.edge(i)[s.n-1]/s.lengths[k]/total)
		}
	}
	// The floors' weights add up to 1 within n roundings.
	s.combined.constant -= size * (rounding/8 + float64(s.n)*0x1p-52)
	if bound := s.combined.least(s.box); finite(bound) && finite(total) && total > tiny {
		return bound
	}
	return math.Inf(-1)
}

func (s *simplex) clearCombined() {
	s.combined.constant = 0
	clear(s.combined.slopes)
}

// combine adds plane k to s.combined, if its weight is positive, and returns the
// size of the numbers that were rounded.
func (s *simplex) combine(k int, weight float64) (size float64) {
	if !(weight > 0) {
		return 0
	}
	term := weight * s.constants[k]
	s.combined.constant += term
	size = math.Abs(term) + math.Abs(s.combined.constant) + tiny
	for j, slope := range convex.Row(s.slopes, k, s.n-1) {
		term = weight * slope
		s.combined.slopes[j] += term
		size += (math.Abs(term) + math.Abs(s.combined.slopes[j]) + tiny) * (math.Abs(s.mid[j]) + s.half[j])
	}
	return size
}

// setNormal sets normal to the weighted sum of the planes that are not floors: the
// direction in which the set holds the solution back.
func (s *simplex) setNormal(normal []float64) (count int) {
	clear(normal)
	for i, k := range s.basis {
		if weight := s.edge(i)[s.n-1]; k >= 0 && !s.floors[k] && weight > 0 {
			convex.AddScaled(normal, weight/s.lengths[k], convex.Row(s.slopes, k, s.n-1))
			count++
		}
	}
	return count
}
