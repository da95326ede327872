package vessel

import (
	"math"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
)

// The encounter's clock.
const (
	Period = 0.5 // seconds from one tick to the next
	Steps  = 5   // ticks that a tube looks ahead
)

// Voyage returns the other vessel's state at the first so many ticks of the
// case study's encounter. It starts at (−4, 1.5) with the velocities of a
// RandomState, draws a RandomThrust every five ticks, and never gives way.
func Voyage(random *rand.Rand, ticks int) []State {
	const ticksPerThrust = 5
	state := RandomState(random)
	state.Pose = [6]float64{0: -4, 1: 1.5, 5: 5.81}
	var voyage []State
	var thrust Thrust
	for tick := range ticks {
		if tick%ticksPerThrust == 0 {
			thrust = RandomThrust(random)
		}
		voyage = append(voyage, state)
		state = state.Advance(thrust, Period)
	}
	return voyage
}

// SeenFrom returns s in the frame that has origin's position at (0, 0) and its
// heading along x. Velocities belong to the hull, and stay as they are.
func (s State) SeenFrom(origin State) State {
	sin, cos := math.Sincos(origin.Pose[5])
	x, y := s.Pose[0]-origin.Pose[0], s.Pose[1]-origin.Pose[1]
	s.Pose[0], s.Pose[1] = cos*x+sin*y, cos*y-sin*x
	s.Pose[5] -= origin.Pose[5]
	return s
}

// VoyageSamples returns count runs in the layout of Samples. Each is what
// follows one tick of a Voyage, seen from the vessel at that tick; pick draws
// the tick. Stretches of one voyage depend on each other, so every run has a
// voyage of its own.
func VoyageSamples(count int, seed uint64, pick func(*rand.Rand) int) reach.Samples {
	return fit.Simulate(Samples(count, seed).Layout(), seed, func(random *rand.Rand, trajectory []float64) error {
		tick := max(pick(random), 0)
		voyage := Voyage(random, tick+1+Steps)
		for _, state := range voyage[tick+1:] {
			for _, corner := range state.SeenFrom(voyage[tick]).Hull() {
				trajectory = trajectory[copy(trajectory, corner[:]):]
			}
		}
		return nil
	})
}

// Motion returns px, py, vx, vy and the rate of turn for each corner of Hull.
func (s State) Motion() (corners [4][5]float64) {
	turning := poseRate(s.Pose, s.Velocity)[5]
	for i, c := range s.Hull() {
		corners[i] = [5]float64{c[0], c[1], c[3], c[4], turning}
	}
	return corners
}
