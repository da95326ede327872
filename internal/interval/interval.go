// Package interval is arithmetic on closed intervals, rounded outward.
package interval

import "math"

// Interval is the numbers from Lo to Hi, ends included.
type Interval struct{ Lo, Hi float64 }

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Entire returns the interval that holds every number.
func Entire() Interval { return Interval{math.Inf(-1), math.Inf(1)} }
