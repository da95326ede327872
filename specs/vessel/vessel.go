// Package vessel simulates the model ship of the pacSTL paper's second case
// study, by Fossen's equations for a floating box with six degrees of freedom:
//
//	η′ = J(η)ν,  Mν′ + C(ν)ν + Dν + g(η) = τ.
//
// Units are SI, and angles are in radians.
package vessel

import (
	"math"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/internal/ode"
)

// State is where the vessel is and how it moves.
type State struct {
	Pose     [6]float64 // η, in the world's frame: x, y, z, roll, pitch, heading
	Velocity [6]float64 // ν, in the vessel's frame: surge, sway, heave and the three rates
}

// Thrust is τ: the forces ahead and to the side, and the turning moment.
type Thrust struct{ Surge, Sway, Yaw float64 }

// RandomState draws the case study's start: at the origin, heading along x at
// 0.3 to 0.5 m/s.
func RandomState(random *rand.Rand) State {
	return State{Velocity: [6]float64{
		uniform(random, 0.3, 0.5), uniform(random, -0.1, 0.1), uniform(random, -0.092, 0.0111),
		uniform(random, -0.092, 0), uniform(random, -0.079, 0), uniform(random, -0.1, 0.1),
	}}
}

// RandomThrust draws the case study's thrust.
func RandomThrust(random *rand.Rand) Thrust {
	return Thrust{uniform(random, 0.7, 1.2), uniform(random, -0.1, 0.1), uniform(random, -0.1, 0.1)}
}

func uniform(random *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }

// Samples returns count runs from a RandomState under a constant RandomThrust.
// Each has five steps, at 0.5, 1, …, 2.5 s, and the four points of Hull a step.
func Samples(count int, seed uint64) reach.Samples {
	const period = 0.5
	layout := reach.Layout{
		Names:  []string{"px", "py", "psi", "vx", "vy"},
		Times:  []float64{period, 2 * period, 3 * period, 4 * period, 5 * period},
		Points: 4,
		Count:  count,
	}
	return fit.Simulate(layout, seed, func(random *rand.Rand, trajectory []float64) error {
		state, thrust := RandomState(random), RandomThrust(random)
		for range layout.Times {
			state = state.Advance(thrust, period)
			for _, corner := range state.Hull() {
				trajectory = trajectory[copy(trajectory, corner[:]):]
			}
		}
		return nil
	})
}

// The hull that a tube must hold has its corners at (±HalfLength, ±HalfBeam).
const HalfLength, HalfBeam = 0.5, 0.15

// Hull returns px, py, psi, vx, vy for each of the hull's corners: its
// own position, then the vessel's heading and velocity, all in the world's frame.
func (s State) Hull() (corners [4][5]float64) {
	heading := s.Pose[5]
	sin, cos := math.Sincos(heading)
	velocity := poseRate(s.Pose, s.Velocity)
	for i, c := range [4][2]float64{{HalfLength, HalfBeam}, {HalfLength, -HalfBeam}, {-HalfLength, -HalfBeam}, {-HalfLength, HalfBeam}} {
		corners[i] = [5]float64{s.Pose[0] + cos*c[0] - sin*c[1], s.Pose[1] + sin*c[0] + cos*c[1], heading, velocity[0], velocity[1]}
	}
	return corners
}

// Advance returns the state after duration seconds of constant thrust.
func (s State) Advance(thrust Thrust, duration float64) State {
	const integrationStep = 0.02 // a twentieth of the fastest motion, the heave's 0.4 s
	var x ode.State
	copy(x[:6], s.Pose[:])
	copy(x[6:], s.Velocity[:])
	x = ode.Advance(x, duration, integrationStep, thrust.rate)
	return State{[6]float64(x[:6]), [6]float64(x[6:])}
}

const (
	length, beam, draught = 2.578, 0.44, 0.02
	density, gravity      = 1000, 9.81
	mass                  = density * length * beam * draught
)

// The diagonals of the model's matrices.
var (
	rigid = [6]float64{
		mass, mass, mass,
		mass * (beam*beam + draught*draught) / 12,
		mass * (length*length + draught*draught) / 12,
		mass * (length*length + beam*beam) / 12,
	}
	withWater = [6]float64{1.1, 1.2, 2, 1.1, 1.1, 1.1} // M over the rigid body's
	restoring = [6]float64{2: density * gravity * length * beam, 3: 0.02 * gravity * mass, 4: 0.02 * gravity * mass}
)

const damping = 0.25 // D over the rigid body's inertia

func (t Thrust) rate(x ode.State) (rate ode.State) {
	pose, velocity := [6]float64(x[:6]), [6]float64(x[6:])
	moving := poseRate(pose, velocity)
	copy(rate[:6], moving[:])

	// With the momenta (p, h) = Mν, C(ν)ν is (ω × p, ω × h + v × p).
	var momentum [6]float64
	for i := range momentum {
		momentum[i] = rigid[i] * withWater[i] * velocity[i]
	}
	v, omega, p, h := velocity[:3], velocity[3:], momentum[:3], momentum[3:]
	force := [6]float64{0: t.Surge, 1: t.Sway, 5: t.Yaw}
	for i := range 3 {
		force[i] -= cross(omega, p, i)
		force[3+i] -= cross(omega, h, i) + cross(v, p, i)
	}
	for i := range force {
		rate[6+i] = (force[i] - damping*rigid[i]*velocity[i] - restoring[i]*pose[i]) / (rigid[i] * withWater[i])
	}
	return rate
}

// cross returns component i of a × b.
func cross(a, b []float64, i int) float64 {
	j, k := (i+1)%3, (i+2)%3
	return a[j]*b[k] - a[k]*b[j]
}

// poseRate returns J(η)ν, undoing roll, pitch and heading in turn.
func poseRate(pose, velocity [6]float64) [6]float64 {
	sinRoll, cosRoll := math.Sincos(pose[3])
	sinPitch, cosPitch := math.Sincos(pose[4])
	sinHeading, cosHeading := math.Sincos(pose[5])
	u, v, w, p, q, r := velocity[0], velocity[1], velocity[2], velocity[3], velocity[4], velocity[5]

	v, w = cosRoll*v-sinRoll*w, sinRoll*v+cosRoll*w
	u, w = cosPitch*u+sinPitch*w, cosPitch*w-sinPitch*u
	u, v = cosHeading*u-sinHeading*v, sinHeading*u+cosHeading*v
	q, r = cosRoll*q-sinRoll*r, sinRoll*q+cosRoll*r
	return [6]float64{u, v, w, p + r*sinPitch/cosPitch, q, r / cosPitch}
}
