package files

import (
	"cmp"
	"errors"
	"os"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// Like returns o for a trace or runs that are to be compared with t. Where o does
// not say otherwise, they are prepared as [reach.Tube.Preparation] says t's were.
func (o Options) Like(t *reach.Tube) Options {
	p := t.Preparation()
	if o.Resample = cmp.Or(o.Resample, p.Resample); o.Resample != 0 {
		o.Interpolate = cmp.Or(o.Interpolate, p.Interpolate)
	}
	o.AfterEnd, o.Gaps, o.Repeated = cmp.Or(o.AfterEnd, p.AfterEnd), cmp.Or(o.Gaps, p.Gaps), cmp.Or(o.Repeated, p.Repeated)
	names := t.Names()
	asLogged := t != nil && tube.Open((*tube.Sealed)(t)).AnglesInferred && o.Interpolate != "linear"
	if names != nil && o.Resample != 0 && !asLogged { // otherwise it is soon enough to unwrap them when they are measured
		o.Angles = slices.Compact(slices.Sorted(slices.Values(slices.Concat(o.Angles, p.Angles))))
	}
	if names != nil && o.Signals == nil {
		o.Signals = names[:len(names)-t.Derived()]
	}
	return o
}

// OpenHoldout is [OpenSamples], with [Options.Like], for runs that are to certify t.
func OpenHoldout(path string, t *reach.Tube, o Options) (reach.Samples, error) {
	o = o.Like(t)
	samples, err := OpenSamples(path, o)
	// Runs of one length need no cut, and may be on a finer grid than the tube.
	if _, open := errors.AsType[*reach.OptionError](err); open && t.Preparation().Cut && o.FirstSteps == 0 && canReopen(path) {
		o.FirstSteps = t.Len()
		return OpenSamples(path, o)
	}
	return samples, err
}

// canReopen reports whether path is a file or a folder, and not a pipe.
func canReopen(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && (info.Mode().IsRegular() || info.IsDir())
}
