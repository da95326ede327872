// Package quadrotor simulates the quadrotor of the pacSTL paper's first case
// study: it takes off from near the origin, and a PD controller brings it to a
// height of 1 m while small unknown torques act on it.
package quadrotor

import (
	"math"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/internal/ode"
)

// The state, in SI units: position north, east and up; roll, pitch and yaw; and
// the rates of those six.
const (
	pn = iota
	pe
	pz
	phi
	theta
	psi
	vn
	ve
	vz
	dphi
	dtheta
	dpsi
)

const (
	gravity = 9.81
	mass    = 1.4
	inertia = 0.204 // about the roll and pitch axes

	steps  = 20
	period = 0.25
	// The thrust's limits put kinks in the motion, which call for short steps.
	integrationStep = period / 16
)

// Samples returns count flights, each with 20 steps at 0, 0.25, …, 4.75 s and
// the state pn, pe, pz, phi, theta, psi, vn, ve, vz, dphi, dtheta, dpsi.
func Samples(count int, seed uint64) reach.Samples {
	layout := reach.Layout{
		Names: []string{"pn", "pe", "pz", "phi", "theta", "psi", "vn", "ve", "vz", "dphi", "dtheta", "dpsi"},
		Count: count,
	}
	for i := range steps {
		layout.Times = append(layout.Times, float64(i)*period)
	}
	return fit.Simulate(layout, seed, sample)
}

func sample(random *rand.Rand, trajectory []float64) error {
	var x ode.State // the angular rates start at 0
	var torque disturbance
	for axis := range 3 {
		x[pn+axis] = 0.15 * random.NormFloat64()
		x[phi+axis] = 0.02 * random.NormFloat64()
		x[vn+axis] = 0.15 * random.NormFloat64()
		torque[axis] = 0.02 * random.NormFloat64()
	}
	torque.fly(x, trajectory)
	return nil
}

// disturbance is the angular acceleration that acts throughout one flight.
type disturbance [3]float64

// fly records the flight from x.
func (w disturbance) fly(x ode.State, trajectory []float64) {
	for i := range steps {
		if i > 0 {
			x = ode.Advance(x, period, integrationStep, w.rate)
		}
		copy(trajectory[i*len(x):], x[:])
	}
}

func (w disturbance) rate(x ode.State) (rate ode.State) {
	const weight = mass * gravity
	thrust := min(max(weight-10*(x[pz]-1)-3*x[vz], 0.5*weight), 1.5*weight) / mass
	sinPhi, cosPhi := math.Sincos(x[phi])
	sinTheta, cosTheta := math.Sincos(x[theta])
	sinPsi, cosPsi := math.Sincos(x[psi])

	copy(rate[:vn], x[vn:])
	rate[vn] = -thrust * (cosPhi*sinTheta*cosPsi + sinPhi*sinPsi)
	rate[ve] = -thrust * (cosPhi*sinTheta*sinPsi - sinPhi*cosPsi)
	rate[vz] = thrust*cosPhi*cosTheta - gravity
	rate[dphi] = w[0] - (x[phi]+x[dphi])/inertia
	rate[dtheta] = w[1] - (x[theta]+x[dtheta])/inertia
	rate[dpsi] = w[2]
	return rate
}
