// Package tube is what a reach.Tube holds, laid open to the stages that fit,
// read, write and evaluate tubes.
package tube

import (
	"strconv"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

// Data is a tube's content. Nothing may change it once it is sealed; to derive
// a tube, copy the struct, replace fields and seal the copy.
type Data struct {
	Names []string  // of the dimensions; nil if the tube has none
	Times []float64 // of the steps, rising

	// A tube has one of these three. A plain trace has Columns, which take a
	// fraction of the memory and evaluate several times as fast.
	Sets    []convex.Set // by step
	Columns [][]float64  // by dimension, then by step
	Modes   []Mode       // two or more, of which the tube is the union; with Given, one or more

	Given    *Given // nil unless the modes' sets wait to be placed by an observation
	Observed int    // in a tube that has been placed, the steps that were observed; else 0

	Derived []Derived // what the last len(Derived) dimensions are; the others are signals

	// Limits is nil, or by dimension a range that holds every set and that scaling
	// does not go beyond: where a signal saturates. The sets are then boxes or points.
	Limits []interval.Interval

	Preparation Preparation
	// AngleStarts is nil, or has a value for each of Preparation.Angles. Each run
	// is shifted by whole turns, so that the angle starts within π of that value.
	AngleStarts []float64
	// AnglesInferred means that the user did not ask for the unwrapping, so a spec
	// may read those signals only through functions that ignore whole turns.
	AnglesInferred bool

	TimeUnit string // of Times, such as "s" or "ms", if the data stated one

	Guarantee     *Guarantee      // nil if there is none
	Deterministic bool            // every trajectory stays inside; excludes Guarantee
	Steps         []StepGuarantee // nil, or one for each step
	Scores        []float64       // nil, or one for each holdout trajectory; +Inf is allowed
	ScoreModes    []int           // in a union with Scores, the mode that gave each; else nil
	Provenance    Provenance

	Continuous bool    // each set holds until the next step, and the last until End
	End        float64 // 0 unless Continuous

	Origin  time.Time // the date of time 0, if the times came from dates; else zero
	Skipped []Skipped // never stored in a file
	Between string    // "hold" or "linear", for inputs that are interpolated at other times; never stored

	// Seal fills these in.
	Slack []float64 // by step: see Clock.Tick
	Dt    float64   // the step of an even tube with two steps or more, else 0
	Grid  EvenGrid  // zero where Dt is
	parts []Sealed  // see Parts
}

// Mode is one tube of a union.
type Mode struct {
	Sets []convex.Set // by step
	Runs int          // the training runs that it was fitted to; 0 if that is not known
}

// Preparation is reach.Preparation, where the fields are explained.
type Preparation struct {
	Cut         bool
	Resample    float64
	Interpolate string
	AfterEnd    string
	Gaps        string
	Repeated    string
	Angles      []string
}

// IsZero reports whether the data is as it was logged.
func (p Preparation) IsZero() bool {
	return !p.Cut && p.Resample == 0 && p.Interpolate+p.AfterEnd+p.Gaps+p.Repeated == "" && len(p.Angles) == 0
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

// Dim returns the number of dimensions.
func (d *Data) Dim() int {
	switch {
	case d.Modes != nil:
		return len(d.Modes[0].Sets[0].Center())
	case d.Sets != nil:
		return len(d.Sets[0].Center())
	}
	return len(d.Columns)
}

// Name returns what specs call dimension j.
func (d *Data) Name(j int) string {
	if d.Names == nil {
		return "x" + strconv.Itoa(j)
	}
	return d.Names[j]
}

// Signal returns the dimension of the signal that specs call name, or −1.
func (d *Data) Signal(name string) int {
	for j := range d.Signals() {
		if d.Name(j) == name {
			return j
		}
	}
	return -1
}

// Signals returns the number of dimensions that are not derived.
func (d *Data) Signals() int { return d.Dim() - len(d.Derived) }

// Parts returns each mode of a sealed union as a tube of Sets. It has the
// union's guarantees, but no scores, and must not reach users. Parts is nil
// for a tube with no modes, and for one that waits for an observation.
func (d *Data) Parts() []Sealed { return d.parts }

// SetLists returns the sets by mode and step, with Sets as one mode. It is nil
// for a trace.
func (d *Data) SetLists() [][]convex.Set {
	if d.Sets != nil {
		return [][]convex.Set{d.Sets}
	}
	var lists [][]convex.Set
	for _, mode := range d.Modes {
		lists = append(lists, mode.Sets)
	}
	return lists
}

// AsSets returns the sets of a tube without modes, making points of a trace.
func (d *Data) AsSets() ([]convex.Set, error) {
	if d.Columns == nil {
		return d.Sets, nil
	}
	sets := make([]convex.Set, len(d.Times))
	for i := range sets {
		point := convex.Description{Kind: convex.Point}
		for _, column := range d.Columns {
			point.Vector = append(point.Vector, column[i])
		}
		var err error
		if sets[i], err = convex.New(point); err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// Sealed is a checked Data that cannot be reached from outside this module.
// reach.Tube is defined as this type, so pointers to the two convert freely.
type Sealed struct{ data Data }

// Open returns the content, which the caller must not change.
func Open(s *Sealed) *Data { return &s.data }
