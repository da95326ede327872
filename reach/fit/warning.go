package fit

import (
	"fmt"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// Warning is something that the user of a result should know.
type Warning struct {
	Kind    WarningKind
	Message string
}

// String returns the message.
func (w Warning) String() string { return w.Message }

// WarningKind tells warnings apart. More kinds may be added.
type WarningKind int

const (
	// NotOptimal means that a set may be larger than it has to be.
	NotOptimal WarningKind = iota + 1
	// FewSamples means that the training cannot span the state space.
	FewSamples
	// NotIndependent means that holdout trajectories repeat each other, or those
	// that shaped the tube. That voids the guarantee, unless the system really
	// draws the very same trajectory now and then.
	NotIndependent
	// OffFlatSet means that holdout trajectories vary where a set has no extent.
	OffFlatSet
	// ClaimDropped means that a certified tube is no longer marked as
	// deterministic or continuous, since samples support neither.
	ClaimDropped
)

func warning(kind WarningKind, format string, args ...any) Warning {
	return Warning{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// dependence counts and warns of holdout trajectories that are not fresh. It takes
// their sorted fingerprints, and the number of values in each trajectory.
func dependence(holdout []fingerprint.Print, seen tube.Provenance, values int) (repeats int, warnings []Warning) {
	note := func(count int, problem string) {
		if repeats = max(repeats, count); count > 0 {
			warnings = append(warnings, warning(NotIndependent, "%d of the %d holdout trajectories %s", count, len(holdout), problem))
		}
	}
	note(fingerprint.Shared(holdout, seen.Training, values),
		"repeat training trajectories, which voids the guarantee; use fresh ones (another seed, say)")
	note(fingerprint.Shared(holdout, seen.Calibration, values),
		"are the same ones that calibrated this tube's scale, which voids a new guarantee; keep the one it has, or use fresh ones")
	note(fingerprint.Repeats(holdout),
		"repeat other holdout trajectories; copies are not independent samples, and void the guarantee")
	return repeats, warnings
}
