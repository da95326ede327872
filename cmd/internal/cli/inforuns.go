package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/pacstl/pacstl/reach"
)

// areUneven reports whether err refuses runs only for not sharing their times.
func areUneven(err error) bool {
	e, ok := errors.AsType[*reach.OptionError](err)
	return ok && slices.Contains([]string{"Resample", "AfterEnd", "RelativeTimes"}, e.Option)
}

// describeRuns covers runs that each have their own times. Its dimensions are
// the signals that some run has in full.
func (info *dataInfo) describeRuns(ctx context.Context, runs reach.Runs) error {
	info.Kind = "runs"
	return runs.Each(ctx, nil, func(run reach.Run) error {
		trace := run.Trace
		times, names := trace.Times(), trace.Names()
		if info.Trajectories++; info.Trajectories == 1 {
			info.describeAxes(names, trace.Dim(), times)
			info.FewestSteps, info.Times.Unit = len(times), trace.TimeUnit()
		}
		info.FewestSteps, info.Steps = min(info.FewestSteps, len(times)), max(info.Steps, len(times))
		info.Times.First, info.Times.Last = min(info.Times.First, times[0]), max(info.Times.Last, times[len(times)-1])
		for j := range trace.Dim() {
			lower, upper, err := trace.Bounds(j)
			if err != nil {
				return err
			}
			dim := j
			if names != nil {
				dim = slices.Index(info.Names, names[j])
			}
			if dim < 0 || dim >= info.Dimensions {
				if dim = info.Dimensions; names != nil {
					info.Names = append(info.Names, names[j])
				}
				info.Dimensions, info.Least, info.Greatest = dim+1, append(info.Least, lower[0]), append(info.Greatest, upper[0])
			}
			info.cover(dim, slices.Min(lower), slices.Max(upper))
		}
		return nil
	})
}
