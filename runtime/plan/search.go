package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/pacstl/pacstl/reach"
)

// search descends roughly from one start after another, and then finely from the
// best plan. Each attempt first raises the lower bound. With a cost it stops doing
// so once the spec is true, and then lowers
//
//	cost + penalty·max(0, −lower bound),
//
// whose minimum is the cheapest true plan if the penalty is large enough.
//
// It works on angles: a value is the middle of its range plus half the width
// times the sine of its angle, so that every point is a plan and the ends of a
// range are no kinks. Only the problem's record of the best plan is kept.
type search struct {
	*problem
	descent
	random  *rand.Rand
	budget  budget // of the whole search
	limit   budget // of the stage that is running
	quick   bool   // the caller named no budget
	penalty float64

	values []float64 // at the last angles
	last   trial
}

// budget is a number of evaluations, for while a true plan is in hand and for while none is.
type budget struct{ solved, unsolved int }

func newSearch(p *problem, o Options) *search {
	s := &search{problem: p, descent: newDescent(p.size), random: rand.New(rand.NewPCG(o.Seed, 0)), values: make([]float64, p.size)}
	if s.budget = (budget{o.Evaluations, o.Evaluations}); o.Evaluations == 0 {
		solved := min(300*p.size, 30_000)
		s.budget = budget{solved, 4*solved + 2000}
		s.quick = true
	}
	return s
}

// spent reports whether the stage must stop.
func (s *search) spent() bool {
	const hopeless = 200 // refusals, and no plan evaluated
	switch {
	case s.ctx.Err() != nil:
		return true
	case s.best.values == nil:
		return s.evaluations >= min(hopeless, s.limit.unsolved)
	case s.best.holds:
		return s.evaluations >= s.limit.solved || s.cost == nil && math.IsInf(s.best.lower, 1)
	}
	return s.evaluations >= s.limit.unsolved
}

func (s *search) run(start []float64) error {
	first := s.try(start)
	s.limit, s.stall = budget{s.budget.solved - s.budget.solved/4, s.budget.unsolved - s.budget.solved/4}, 3e-3
	if s.size <= maxSurveyed {
		starts, spacing := s.survey(first)
		s.turns.length = spacing
		for _, angles := range starts {
			s.attempt(angles)
		}
		if s.size <= 2 && s.quick { // so dense a survey leaves little for random starts to find
			s.limit.solved = 0
		}
	}
	angles := s.anglesOf(start)
	s.turns.length = 1
	for attempt := 0; !s.spent(); attempt++ {
		if attempt > 0 {
			s.draw(angles, attempt)
		}
		if attempt%3 == 1 && !s.best.holds {
			s.growSets(angles)
		}
		s.attempt(angles)
	}

	end := s.budget.solved
	if s.evaluations > s.budget.solved-s.budget.solved/4 { // the true plan came late, and has had no work yet
		end += min(s.evaluations, s.budget.unsolved-end)
	}
	s.limit, s.stall, s.turns.length = budget{end - len(roundings), s.budget.unsolved - len(roundings)}, 1e-7, 0.01
	if s.best.values != nil {
		s.attempt(s.anglesOf(s.best.values))
		s.limit = budget{end, s.budget.unsolved}
		s.shorten()
	}
	return s.ctx.Err()
}

func (s *search) attempt(angles []float64) {
	if s.spent() {
		return
	}
	if s.raise(angles, s.spec.tube); s.cost != nil && s.last.holds {
		s.cheapen(angles)
	}
}

// valuesAt returns the plan at angles, which is valid until the next call.
func (s *search) valuesAt(angles []float64) []float64 {
	for i := range s.variables {
		v := &s.variables[i]
		for j, angle := range v.part(angles) {
			s.values[v.from+j] = v.clamp(v.Lower + (v.Upper-v.Lower)*(1+math.Sin(angle))/2)
		}
	}
	return s.values
}

// anglesOf keeps just off the ends of the ranges, where the sine is flat.
func (s *search) anglesOf(values []float64) []float64 {
	angles := make([]float64, s.size)
	for _, v := range s.variables {
		for i, x := range v.part(values) {
			if v.Upper > v.Lower {
				v.part(angles)[i] = math.Asin((1 - 1e-9) * (2*((x-v.Lower)/(v.Upper-v.Lower)) - 1))
			}
		}
	}
	return angles
}

// draw sets angles to a new start: anywhere, or every third time near the best
// plan. An input is a line through a few random knots, since values that were
// drawn one by one would average out in an integral.
func (s *search) draw(angles []float64, attempt int) {
	radius := 1.0
	if clear(angles); attempt%3 == 0 && s.best.values != nil {
		copy(angles, s.anglesOf(s.best.values))
		radius = math.Pow(10, -2*s.random.Float64())
	}
	for _, v := range s.variables {
		knots := make([]float64, min(v.count, 1+s.random.IntN(5))+1)
		for k := range knots {
			knots[k] = radius * math.Asin(2*s.random.Float64()-1)
		}
		for i := range v.count {
			k, share := math.Modf(float64(i*(len(knots)-2)) / float64(max(v.count-1, 1)))
			v.part(angles)[i] += (1-share)*knots[int(k)] + share*knots[int(k)+1]
		}
	}
}

// evaluate tries the plan at angles, and sets gradient to that of
// costWeight·cost − weight·lower, with the weights that weigh gives for the trial.
func (s *search) evaluate(angles, gradient []float64, on *reach.Tube, weigh func(trial) (costWeight, weight float64)) (value float64) {
	s.last = s.tryOn(on, s.valuesAt(angles), (*formula).evalWithGradient)
	clear(gradient)
	costWeight, weight := weigh(s.last)
	if costWeight != 0 {
		value += costWeight * s.last.cost
		s.addGradient(gradient, -costWeight, s.cost)
	}
	if weight != 0 {
		value -= weight * s.last.lower
		s.addGradient(gradient, -weight, s.spec)
	}
	for _, v := range s.variables {
		for j, angle := range v.part(angles) {
			gradient[v.from+j] *= (v.Upper - v.Lower) / 2 * math.Cos(angle)
		}
	}
	return value
}

func lowerAlone(trial) (costWeight, weight float64) { return 0, 1 }
func costAlone(trial) (costWeight, weight float64)  { return 1, 0 }

// raise moves angles to a greater lower bound. With a cost, it stops at the first true plan.
func (s *search) raise(angles []float64, on *reach.Tube) {
	s.descend(angles, func(x, gradient []float64) (float64, bool) {
		value := s.evaluate(x, gradient, on, lowerAlone)
		return value, s.spent() || s.cost != nil && s.last.holds
	})
}

// growSets raises the lower bound on ever larger copies of the tube. The distance
// from a set is 0 all over it, so a path that crosses a large set has no gradient
// that leads out. On smaller sets it has.
func (s *search) growSets(angles []float64) {
	for _, factor := range []float64{0, 0.25, 0.5, 0.75} {
		scaled, err := s.spec.tube.Scale(factor)
		if err != nil || s.spec.tube.IsTrace() || s.spent() {
			return
		}
		s.descend(angles, func(x, gradient []float64) (float64, bool) {
			return s.evaluate(x, gradient, scaled, lowerAlone), s.spent()
		})
	}
}

// cheapen lowers the cost from the true plan at angles. A descent that ends well
// below the cost of every true plan had too small a penalty, and is done again.
func (s *search) cheapen(angles []float64) {
	const tries, growth, bisections = 6, 8, 14
	if gradient := make([]float64, s.size); s.penalty == 0 && s.evaluations+2 < s.limit.solved {
		s.evaluate(angles, gradient, s.spec.tube, costAlone)
		costRate := floats.Norm(gradient, 2)
		s.evaluate(angles, gradient, s.spec.tube, lowerAlone)
		if s.penalty = 4 * costRate / floats.Norm(gradient, 2); !(s.penalty > 0) || math.IsInf(s.penalty, 1) {
			s.penalty = 1
		}
	}
	first, cheapest := s.last.cost, s.last.cost
	keep := func(x []float64, t trial) bool {
		cheaper := t.holds && t.cost < cheapest
		if cheaper {
			cheapest = t.cost
			copy(angles, x)
		}
		return cheaper
	}
	middle := make([]float64, s.size)
	for try := 0; try < tries && !s.spent(); try++ {
		lowest := slices.Clone(angles)
		end := s.descend(lowest, func(x, gradient []float64) (float64, bool) {
			value := s.evaluate(x, gradient, s.spec.tube, s.penalized)
			keep(x, s.last)
			return value, s.spent()
		})
		// The descent may have ended on the false side, so bisect back toward the true.
		enough := s.stall * (first - end)
		for n := 0; n < bisections && cheapest-end > enough && !s.spent(); n++ {
			floats.AddTo(middle, angles, lowest)
			if floats.Scale(0.5, middle); !keep(middle, s.try(s.valuesAt(middle))) {
				copy(lowest, middle)
			}
		}
		if cheapest-end <= max(enough, 1e-4*(first-end)) {
			return
		}
		s.penalty *= growth
	}
}

func (s *search) penalized(t trial) (costWeight, weight float64) {
	if t.lower < 0 {
		return 1, s.penalty
	}
	return 1, 0
}

// roundings are the digits of each range that shorten tries.
var roundings = [...]int{4, 6, 8}

// shorten rounds the best plan, unless that makes it noticeably worse, so that
// 0.99999999997 reads as 1.
func (s *search) shorten() {
	best := s.best
	for _, digits := range roundings {
		if s.evaluations >= s.limit.solved && best.holds || s.evaluations >= s.limit.unsolved {
			return
		}
		for _, v := range s.variables {
			decimals := digits - int(math.Ceil(math.Log10(max(v.Upper-v.Lower, 1e-300))))
			for i, x := range v.part(best.values) {
				short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', max(decimals, 0), 64), 64)
				s.values[v.from+i] = v.clamp(short + 0)
			}
		}
		t := s.try(s.values)
		loss, size := best.lower-t.lower, math.Abs(best.lower)
		if s.cost != nil && best.holds {
			loss, size = t.cost-best.cost, math.Abs(best.cost)
		}
		if t.compare(best) <= 0 || t.holds == best.holds && loss <= 1e-5*size {
			s.keep(t)
			return
		}
	}
}
