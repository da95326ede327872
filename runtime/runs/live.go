package runs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// errSettled stops the reading of live runs.
var errSettled = errors.New("settled")

// takeLive judges one run, and returns errSettled if no more are needed.
func (c *counter) takeLive(ctx context.Context, run reach.Run) error {
	if cutShort(run, &c.longest) {
		return c.takeUnfinished(ctx, run)
	}
	b := c.add(c.ring[0], run)
	b.judge(ctx)
	if err := c.tally(b); err != nil || !c.bounds.sequential {
		return err
	}
	reached := true
	for _, t := range c.tallies {
		outcome := c.bounds.gate(t.True, t.False, c.count, c.options.Probability)
		if outcome == runtime.False {
			return errSettled
		}
		reached = reached && outcome == runtime.True
	}
	if reached || c.repeats > 0 { // no further run would mend a void claim
		return errSettled
	}
	return nil
}

// cutShort reports whether a stream may have ended before run did. The last run
// passes for whole only if it is as long as the longest before it, to within half
// a step. longest keeps that time, and starts at −Inf.
func cutShort(run reach.Run, longest *float64) bool {
	times, before := open(run.Trace).Times, *longest
	span := times[len(times)-1] - times[0]
	*longest = max(before, span)
	return run.Unfinished && (before < 0 || span+span/float64(2*len(times)) < before)
}

// takeUnfinished judges a run as one whose rest is unknown. Leaving it out would
// hide just the runs that bring a simulator down.
func (c *counter) takeUnfinished(ctx context.Context, run reach.Run) (err error) {
	o, data := c.options, *open(run.Trace)
	o.Clip, data.Preparation.Cut = false, true
	sealed, err := tube.Seal(data)
	if err != nil {
		return err
	}
	if c.open, err = newBatch(c.program, o); err != nil {
		return err
	}
	run.Trace = (*reach.Tube)(sealed)
	c.unfinished = run.Trace
	for spec, t := range c.tallies {
		r, err := c.open.evaluators[spec].Eval(ctx, run.Trace)
		if err != nil {
			// It may lack what the whole run would have, such as a second step for dt.
			if c.count == 0 || ctx.Err() != nil {
				return inRun(labelOf(run, c.count), err)
			}
			r = runtime.Result{Point: runtime.Point{Lower: math.Inf(-1), Upper: math.Inf(1)}}
		}
		r.Short = false // no option would mend it
		if t.add(run, c.count, &r); r.Verdict == runtime.Undefined {
			t.warnings.add(runtime.Warning{Spec: t.Spec, Topic: "unfinished", Err: fmt.Errorf(
				"the stream may have ended before run %s did, so the rest of that run counts as unknown", labelOf(run, c.count))}, "")
		}
	}
	c.count++
	return nil
}

// checkOrder refuses an early answer from runs of one step each, if a spec looks
// ahead. A simulator that advances many runs together prints all their first rows
// first, and the reader would notice that only at a second row.
func (c *counter) checkOrder() error {
	for i, e := range c.ring[0].evaluators {
		if _, ahead := e.Horizon(1); ahead > 0 && c.longest == 0 {
			return fmt.Errorf("each of the first %d runs has only one step, and %s looks further; in a stream the rows of a run must be together, so read runs that take turns from a file", c.count, c.tallies[i].Spec)
		}
	}
	return nil
}
