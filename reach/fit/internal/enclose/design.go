package enclose

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// design solves the dual of the least ellipsoid, which statisticians know as
// D-optimal design: over weights u ≥ 0 on the points, maximize
//
//	log det M − Σu,  where M = Σ uᵢ qᵢqᵢᵀ.
//
// The gradient is wᵢ − 1, with the leverage wᵢ = qᵢᵀM⁻¹qᵢ, and the Hessian is
// −(qᵢᵀM⁻¹qⱼ)². Only points on the boundary end with any weight, so each Newton
// step works on those and on a few of the points that lie furthest out.
type design struct {
	*frame
	budget
	size int // of M

	members []member // the working set; between rounds, the points with weight
	total   float64  // Σu
	value   float64  // the objective

	factor   []float64 // L, lower triangular, with M = LLᵀ
	inverse  []float64 // L⁻¹
	leverage []float64 // of every point
	worst    float64   // the greatest leverage

	// Scratch, with a column for each member.
	picked, whitened, weighted, hessian, gradient []float64
	column                                        []float64
}

// budget limits the Newton steps, and the members that move in one.
type budget struct{ rounds, free int }

type member struct {
	point        int
	weight, step float64
}

const (
	// tolerance is the duality gap at which to stop: a tenth of the 1e-3 that
	// is promised, which leaves room for flat directions and rounding.
	tolerance = 1e-4
	// maxRounds is far above the 10 to 40 Newton steps that clouds take.
	maxRounds = 1000
	// maxFree keeps the Hessian within 128 MB. Beyond it, the members take turns.
	maxFree = 4096
	// maxSweeps bounds the work on one Newton step, which need not be exact.
	maxSweeps = 200
)

// radius2 returns the squared Mahalanobis distance of the furthest point from
// the weighted mean. It is at least the rank, and equals it at the optimum.
func (d *design) radius2() float64 { return max(d.worst*d.total-1, float64(d.rank)) }

// gap bounds how far log det of the present ellipsoid is above the least.
func (d *design) gap() float64 {
	if d.rank == 0 {
		return 0
	}
	return float64(d.rank) * math.Log(d.radius2()/float64(d.rank))
}

// solve leaves weights whose gap is within the tolerance, or else the best
// that it reached within the limit.
func (d *design) solve(ctx context.Context, f *frame, limit budget) error {
	d.frame, d.budget, d.size = f, limit, f.rank+1
	d.factor, d.inverse = d.resize(d.factor, d.size*d.size), d.resize(d.inverse, d.size*d.size)
	d.column, d.leverage = d.resize(d.column, d.size), d.resize(d.leverage, f.stride)
	d.start()
	d.pick()
	if d.value = d.factorize(0); math.IsInf(d.value, -1) {
		return errors.New("the states are too badly scaled to enclose")
	}
	for round := 0; ; round++ {
		d.measure()
		if err := ctx.Err(); err != nil || d.gap() <= tolerance || round == d.rounds {
			return err
		}
		d.recruit()
		d.pick()
		d.newton()
		if !d.advance() {
			return nil
		}
	}
}

// start gives weight to a simplex of large volume: each vertex is the point
// furthest from the span of those before.
func (d *design) start() {
	distance, along := d.leverage, d.resize(d.weighted, d.stride)
	d.weighted = along
	one := []float64{1}
	for k := range d.size {
		kernel.AddSquare(distance, one, d.row(k), 0)
	}
	d.members = d.members[:0]
	for k := range d.size {
		far := argMax(distance[:d.count])
		d.members = append(d.members, member{point: far, weight: 1})
		direction := d.inverse[k*d.size:][:d.size]
		for j := range direction {
			direction[j] = d.q[j*d.stride+far]
		}
		for j := range k {
			earlier := d.inverse[j*d.size:][:d.size]
			kernel.AddScaled(direction, -kernel.Dot(direction, earlier), earlier)
		}
		length := math.Sqrt(kernel.Dot(direction, direction))
		for j := range direction {
			direction[j] /= length
		}
		clear(along)
		kernel.AddSquare(along, direction, d.q, d.stride)
		kernel.AddScaled(distance, -1, along)
	}
}

// argMax returns the index of the greatest value, if any is positive. Positive
// floats order as their bits do, and comparing those needs no branch.
func argMax(x []float64) int {
	best, most := 0, int64(0)
	for i, v := range x {
		if bits := int64(math.Float64bits(v)); bits > most {
			best, most = i, bits
		}
	}
	return best
}

// measure finds every point's leverage, ‖L⁻¹q‖².
func (d *design) measure() {
	n := d.size
	invertLower(d.inverse, d.factor, n)
	const batch = 256 // points whose rows stay in the cache
	clear(d.leverage)
	for start := 0; start < d.stride; start += batch {
		part := d.leverage[start:min(start+batch, d.stride)]
		for i := range n {
			kernel.AddSquare(part, d.inverse[i*n:][:i+1], d.q[start:], d.stride)
		}
	}
	d.worst = d.leverage[argMax(d.leverage)]
}

// recruit adds points outside the ellipsoid to the working set: the furthest
// in each of several stretches of the cloud, which takes no sorting. It puts
// the members that are furthest from their optimum first.
func (d *design) recruit() {
	for i := range d.members {
		m := &d.members[i]
		m.step, d.leverage[m.point] = d.leverage[m.point]-1, 0
	}
	stretches := 4*d.size + len(d.members)
	length := (d.count + stretches - 1) / stretches
	for start := 0; start < d.count; start += length {
		far := start + argMax(d.leverage[start:min(start+length, d.count)])
		if excess := d.leverage[far] - 1; excess > 0 {
			d.members = append(d.members, member{point: far, step: excess})
		}
	}
	if len(d.members) > d.free {
		slices.SortFunc(d.members, func(a, b member) int { return cmp.Compare(math.Abs(b.step), math.Abs(a.step)) })
	}
}

// pick gathers the members' coordinates.
func (d *design) pick() {
	width := kernel.Pad(len(d.members))
	d.picked = d.resize(d.picked, d.size*width)
	for k := range d.size {
		from, to := d.row(k), d.picked[k*width:]
		for i, m := range d.members {
			to[i] = from[m.point]
		}
	}
}

// newton turns the members' steps from the gradient into the maximizer of the
// objective's quadratic model. Coordinate ascent finds it: that respects u ≥ 0
// exactly, and does not mind the singular Hessian of repeated points.
func (d *design) newton() {
	free := d.members[:min(len(d.members), d.free)]
	width := kernel.Pad(len(free))
	d.whitened = d.resize(d.whitened, d.size*width)
	for k := range d.size {
		kernel.AddCombination(d.whitened[k*width:][:width], d.inverse[k*d.size:][:k+1], d.picked, kernel.Pad(len(d.members)))
	}
	d.hessian, d.gradient = d.resize(d.hessian, len(free)*width), d.resize(d.gradient, width)
	for i, m := range free {
		for k := range d.column {
			d.column[k] = d.whitened[k*width+i]
		}
		kernel.AddSquare(d.hessian[i*width:][:width], d.column, d.whitened, width)
		d.gradient[i] = m.step
	}
	for i := range d.members {
		d.members[i].step = 0
	}

	// The model is only worth solving to about the square of the present error.
	excess := d.worst - 1
	enough := max(min(excess, 0.2)*excess/4, tolerance/float64(4*d.size))
	for range maxSweeps {
		largest := 0.0
		for i := range free {
			m, row := &free[i], d.hessian[i*width:][:width]
			step := m.step + d.gradient[i]/row[i]
			if step < -m.weight {
				step = -m.weight
			}
			if change := step - m.step; change != 0 {
				m.step = step
				kernel.AddScaled(d.gradient, -change, row)
				largest = max(largest, math.Abs(change)*row[i])
			}
		}
		if largest <= enough {
			break
		}
	}
}

// advance takes as much of the Newton step as raises the objective, and
// reports whether any did.
func (d *design) advance() bool {
	for t := 1.0; t > 1e-3; t /= 2 {
		// Near the optimum the gain is smaller than the objective's rounding.
		if value := d.factorize(t); value > d.value-1e-13*math.Abs(d.value) {
			d.value = value
			for i := range d.members {
				d.members[i].weight += t * d.members[i].step
			}
			d.members = slices.DeleteFunc(d.members, func(m member) bool { return m.weight <= 0 })
			return true
		}
	}
	d.factorize(0)
	return false
}

// factorize sets factor and total for the weights t of the way along the step,
// and returns the objective there: −Inf if M is singular.
func (d *design) factorize(t float64) float64 {
	n, width := d.size, kernel.Pad(len(d.members))
	d.weighted = d.resize(d.weighted, width)
	d.total = 0
	for _, m := range d.members {
		d.total += m.weight + t*m.step
	}
	value := -d.total
	for i := range n {
		for p, m := range d.members {
			d.weighted[p] = (m.weight + t*m.step) * d.picked[i*width+p]
		}
		row := d.factor[i*n:][:i+1]
		for j := range row {
			row[j] = kernel.Dot(d.weighted, d.picked[j*width:])
		}
		if !choleskyRow(d.factor, n, i) {
			return math.Inf(-1)
		}
		value += 2 * math.Log(row[i])
	}
	return value
}
