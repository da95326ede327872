// Package ode integrates the case studies' equations of motion.
package ode

import "math"

// State is a rigid body's position, attitude, velocity and angular rate.
type State = [12]float64

// Advance returns x after duration under x′ = rate(x), by the classical
// Runge–Kutta method in equal steps of at most maxStep.
func Advance(x State, duration, maxStep float64, rate func(State) State) State {
	steps := math.Ceil(math.Abs(duration) / maxStep)
	h := duration / steps
	for range int(steps) {
		k1 := rate(x)
		k2 := rate(along(x, h/2, k1))
		k3 := rate(along(x, h/2, k2))
		k4 := rate(along(x, h, k3))
		for i := range x {
			x[i] += h / 6 * (k1[i] + 2*k2[i] + 2*k3[i] + k4[i])
		}
	}
	return x
}

func along(x State, h float64, rate State) State {
	for i := range x {
		x[i] += h * rate[i]
	}
	return x
}
