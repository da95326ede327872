package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// roundsPerAxis limits the planes spent on a box. Most need two or three; more
// than this settle a curved optimum no faster than splitting does.
const roundsPerAxis = 8

// workPerBox is how many multiplications count as one more box, so that a budget
// limits the time in many dimensions too. A box in three takes a few hundred.
const workPerBox = 1 << 16

// violation is a node whose operands, at the anchor, are outside its chosen piece.
type violation struct {
	node   int
	border line
}

// examine raises a lower bound over the model's box, by Kelley's cutting
// planes. Each round takes the lowest point under the planes so far, and adds a
// floor under the function there and a cut between it and the set. The linear
// program's multipliers weigh the pieces at a kink and the set's boundary.
//
// If the box is still open, it may have been narrowed, and s.gapSources says how to split it.
func (s *search) examine(bound float64) (_ float64, open bool) {
	m, lp := &s.model, &s.simplex
	s.boxes++
	for j, r := range m.box {
		s.y[j] = r.Mid()
	}
	outside := s.project()
	if outside && s.cut.least(m.box) > 0 || !m.findRanges() {
		return math.Inf(1), false
	}
	bound = max(bound, interval.Scale(s.sign, m.ranges[s.node]).Lo)
	if bound >= s.cutoff {
		return bound, false
	}
	s.gapSources.reset(m)
	for round := 0; ; round++ {
		moved := s.clampToBox()
		value := s.sign * m.anchor(s.y)
		if value < s.best.value {
			s.offer(s.projection.delta, s.y)
		}
		if !m.floor(s.sign) {
			m.chargeUndefined(m.gaps, 1)
			s.gapSources.add(m, m.gaps, 1)
			return bound, true
		}
		height, slack, noise := m.plane.at(s.y), m.size*rounding, m.noise+math.Abs(value)*rounding
		copy(s.floorGaps, m.gaps)
		if round == 0 {
			lp.start(m.box, &m.plane, (s.cutoff-bound)/16)
		} else {
			lp.add(&m.plane)
		}
		s.projection.include(m.plane.slopes, round == 0)
		if outside {
			lp.add(&s.cut)
			s.addNormalCut(round)
		}
		cutOff := s.addBorderCuts(value)
		pivoted := lp.solve()
		s.boxes, lp.work = s.boxes+lp.work/workPerBox, lp.work%workPerBox
		proven := lp.bound()
		if bound = max(bound, proven); bound >= s.cutoff {
			return bound, false
		}
		// No split would close a gap that is all rounding.
		if !s.proving && max(value, s.best.value)-bound <= 4*noise && slack <= 16*noise {
			return bound, false
		}
		// More planes cannot lift the bound above their height at a point of the set.
		// An anchor that beats the best value is not quite such a point.
		unresolved := height - bound
		ceiling := height + 2*max(0, s.best.value-value)
		stalled := moved <= 1.0/16 && !cutOff && unresolved <= 4*(s.cutoff-ceiling)
		if round > 0 && (stalled || !pivoted) || lp.broken >= 0 || round >= roundsPerAxis*len(m.box)+4 {
			m.chargeUndefined(s.floorGaps, s.best.value-bound)
			s.gapSources.add(m, s.floorGaps, unresolved/4)
			return bound, s.narrow(proven)
		}
		lp.point(s.y)
		s.projection.moveInward(s.y, m.box)
		outside = s.project()
	}
}

// project moves s.y into the set. If it was outside, it sets s.cut to a plane
// between the two and returns true.
func (s *search) project() bool {
	if !s.projection.project(s.y) {
		return false
	}
	copy(s.cut.slopes, s.projection.normal)
	return s.placeCut()
}

// placeCut moves s.cut until it touches the set.
func (s *search) placeCut() bool {
	clear(s.cut.slopes[len(s.model.axes):])
	s.cut.constant = -s.model.supportBound(s.cut.slopes)
	return finite(s.cut.constant)
}

// addNormalCut adds the cut that would be the only one needed, if the
// multipliers were right. Cuts at nearest points alone close in slowly on a
// curved set in many dimensions.
func (s *search) addNormalCut(round int) {
	if round <= 1 {
		for j, slope := range s.model.plane.slopes {
			s.cut.slopes[j] = -slope
		}
	} else if s.simplex.setNormal(s.cut.slopes) < 2 {
		return
	}
	if s.placeCut() {
		s.simplex.add(&s.cut)
	}
}

// clampToBox moves s.y into the box, and returns how far, in widths of the box.
func (s *search) clampToBox() (moved float64) {
	for j, r := range s.model.box {
		y := r.Clamp(s.y[j])
		if y != s.y[j] {
			moved = max(moved, math.Abs(y-s.y[j])/r.Width())
		}
		s.y[j] = y
	}
	return moved
}

// addBorderCuts adds planes that keep the solution to the chosen pieces. It reports
// whether one of them cuts the anchor off.
func (s *search) addBorderCuts(value float64) (cutOff bool) {
	m := &s.model
	s.violations = s.violations[:0]
	for i, piece := range m.chosen {
		if math.IsNaN(piece) {
			continue
		}
		// A minimum of pieces is below each of them on either side of the border.
		in, w := m.nodes[i], m.weights[i]
		if continuous(in.op) && w != 0 && (w > 0) == (in.op == expr.Min) {
			continue
		}
		a, b := operands(in, m.values)
		l := border(in.op, a, piece)
		if excess, size := l.at(a, b); excess > -size*rounding {
			s.violations = append(s.violations, violation{i, l})
		}
	}
	for _, violation := range s.violations {
		if !m.borderCut(violation.node, violation.border) {
			continue
		}
		s.simplex.add(&m.plane)
		s.projection.include(m.plane.slopes, false)
		excess, _ := violation.border.at(operands(m.nodes[violation.node], m.values))
		if cut := m.plane.at(s.y); cut > excess/2 && cut > m.size*rounding {
			cutOff = true
			continue
		}
		if value < s.cutoff {
			s.tryInsideBorder(excess)
		}
		if excess > 0 {
			// The cut misses the anchor, so its own gaps may cause the whole shortfall.
			for i := range m.gaps {
				m.gaps[i] *= (s.best.value - value) / excess
			}
			s.gapSources.add(m, m.gaps, 0)
		}
	}
	return cutOff
}

// narrow drops the sides of the box where the floor that proved a bound is
// above the best value, and reports whether anything is left to search.
func (s *search) narrow(proven float64) bool {
	room := interval.AddUp(s.best.value, -proven)
	if !finite(room) {
		return true
	}
	for j, slope := range s.simplex.combined.slopes {
		r := &s.model.box[j]
		width, extent := r.Width(), interval.Up(room/math.Abs(slope))
		switch {
		case !(extent < width):
			continue
		case slope > 0:
			r.Hi = min(r.Hi, interval.AddUp(r.Lo, extent))
		default:
			r.Lo = max(r.Lo, interval.AddDown(r.Hi, -extent))
		}
		s.gapSources.axes[j] *= extent / width
	}
	return room > 0
}
