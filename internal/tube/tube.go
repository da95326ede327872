// Package tube is what a reach.Tube holds, laid open to the stages that fit,
// read, write and evaluate tubes.
package tube

import (
	"time"

	"github.com/pacstl/pacstl/internal/convex"
)

// Data is a tube's content. Nothing may change it once it is sealed; to derive
// a tube, copy the struct, replace fields and seal the copy.
type Data struct {
	Names []string  // of the dimensions; nil if the tube has none
	Times []float64 // of the steps, rising

	// A tube has one of these two. A plain trace has Columns, which take a
	// fraction of the memory and evaluate several times as fast.
	Sets    []convex.Set // by step
	Columns [][]float64  // by dimension, then by step

	Guarantee     *Guarantee      // nil if there is none
	Deterministic bool            // every trajectory stays inside; excludes Guarantee
	Steps         []StepGuarantee // nil, or one for each step
	Scores        []float64       // nil, or one for each holdout trajectory; +Inf is allowed
	Provenance    Provenance

	Continuous bool    // each set holds until the next step, and the last until End
	End        float64 // 0 unless Continuous

	Origin  time.Time // the date of time 0, if the times came from dates; else zero
	Skipped []Skipped // never stored in a file

	// Seal fills these in.
	Slack []float64 // by step: see Clock.Tick
	Dt    float64   // the step of an even tube with two steps or more, else 0
}

// Guarantee is reach.Guarantee, where the fields are explained.
type Guarantee struct {
	Epsilon, Beta   float64
	Misses, Samples int
	Repeats         int
}

// StepGuarantee is one step's own ε, at the tube's β.
type StepGuarantee struct {
	Known   bool
	Epsilon float64
	Misses  int // −1 where it is not known
}

// Provenance remembers which trajectories shaped a tube's sets, since a
// certificate on those same trajectories is void.
type Provenance struct {
	Training    []uint64 // sorted fingerprints of trajectories that the sets were fitted to
	Calibration []uint64 // the same for those that chose the sets' scale
}

// Skipped is a column of a table that could not be read as numbers. It is an
// error only for a spec that uses it.
type Skipped struct {
	Name   string
	Reason error // names the file, the line and the cause
}

// Dim returns the number of dimensions.
func (d *Data) Dim() int {
	if d.Sets == nil {
		return len(d.Columns)
	}
	return len(d.Sets[0].Center())
}

// Sealed is a checked Data that cannot be reached from outside this module.
// reach.Tube is defined as this type, so pointers to the two convert freely.
type Sealed struct{ data Data }

// Open returns the content, which the caller must not change.
func Open(s *Sealed) *Data { return &s.data }
