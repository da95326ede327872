package runs

import (
	"context"
	"errors"
	"math"
	goruntime "runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// The reader fills a ring of batches, and starts a goroutine to judge each one
// that is full. Before it fills a batch again it waits for that, and tallies the
// results. So runs are tallied in their order and by one goroutine, and no more
// are in memory than the ring holds. Live runs are judged as they come instead,
// since the next may be long in coming and the answer must not wait for it.

// batchSteps is the size of a batch: enough to pay for a goroutine, and little
// enough to stay in the cache. A run counts as runSteps more than it has.
const batchSteps, runSteps = 1 << 15, 64

// A batch is some runs, and what it takes to judge them.
type batch struct {
	evaluators []*runtime.Evaluator // by spec
	live       bool                 // the runs cannot be read again, to confirm that some are copies
	runs       []reach.Run
	first      int // the number of runs[0]
	steps      int
	judging    sync.WaitGroup

	results  []runtime.Result // by run, then by spec
	prints   []uint64         // by run
	warnings []runWarning
	err      error
}

// A runWarning is a warning about a spec on a run of a batch.
type runWarning struct {
	run, spec int
	runtime.Warning
}

func newBatch(p *runtime.Program, o Options) (*batch, error) {
	b := new(batch)
	for _, spec := range o.Specs {
		e, err := o.evaluator(p, spec)
		if err != nil {
			return nil, err
		}
		b.evaluators = append(b.evaluators, e)
	}
	return b, nil
}

// labelOf returns what to call a run that has the given number.
func labelOf(run reach.Run, number int) string {
	if run.Label != "" {
		return run.Label
	}
	return strconv.Itoa(number)
}

func (b *batch) judge(ctx context.Context) {
	ctx = program.WithoutCauses(ctx) // only the runs that a report keeps need them
	for i, run := range b.runs {
		for spec, e := range b.evaluators {
			r, err := e.Eval(ctx, run.Trace)
			if err != nil {
				b.err = inRun(labelOf(run, b.first+i), err)
				return
			}
			b.results = append(b.results, r)
			// What is amiss with names or units shows in any run, so one will do.
			if i == 0 || r.Vacuous || !r.Exact {
				for _, w := range e.Warnings(run.Trace, r) {
					b.warnings = append(b.warnings, runWarning{i, spec, w})
				}
			}
		}
		b.prints = append(b.prints, fingerprint(run.Trace, b.live))
	}
}

// A counter is the state of one call of Check.
type counter struct {
	program  *runtime.Program
	options  Options
	bounds   bounds
	ring     []*batch
	tallies  []*tally // by spec
	recycler recycler // nil unless the runs are one

	count   int      // of the runs that were read
	longest float64  // the most time that one of them covers
	seen    copies   // of live runs, which stop at the first copy
	prints  []uint64 // of other runs, since sorting them once is quicker
	repeats int

	discrete bool // one of the first runs has values that different runs may well share

	// The run that a stream's end may have cut, and the batch that judged it.
	unfinished *reach.Tube
	open       *batch
}

// A recycler is runs that can use the memory of a trace again.
type recycler interface{ Recycle(*tube.Sealed) }

func newCounter(p *runtime.Program, o Options, live bool) (*counter, error) {
	c := &counter{program: p, options: o, bounds: newBounds(o, live), longest: math.Inf(-1)}
	size := 2 * goruntime.GOMAXPROCS(0)
	if live {
		size, c.seen = 1, copies{}
	}
	for range size {
		b, err := newBatch(p, o)
		if err != nil {
			return nil, err
		}
		b.live, c.ring = live, append(c.ring, b)
	}
	for i, spec := range o.Specs {
		t := newTally(spec)
		t.warnings.aboutCenter(spec, c.ring[0].evaluators[i])
		c.tallies = append(c.tallies, t)
	}
	return c, nil
}

// finish returns a spec's report, given how many runs repeat another in every signal.
func (c *counter) finish(spec, repeats int) *Report {
	t := c.tallies[spec]
	if repeats == 0 && c.repeats > 0 && !c.discrete {
		t.warnings.add(runtime.Warning{Topic: "alike", Err: alike(c.repeats, c.count)}, "")
	}
	return t.finish(c.bounds, repeats, c.options)
}

// read judges and tallies the runs.
func (c *counter) read(ctx context.Context, runs reach.Runs) error {
	ctx, cancel := context.WithCancel(ctx)
	defer func() {
		cancel()
		for _, b := range c.ring {
			b.judging.Wait()
		}
	}()
	live := runs.Live()
	c.recycler, _ = runs.(recycler)
	err := runs.Each(ctx, c.options.signals(c.program), func(run reach.Run) error {
		if run.Trace.Len() == 0 {
			return inRun(labelOf(run, c.count), errors.New("it has no steps"))
		}
		if live {
			return c.takeLive(ctx, run)
		}
		if b := c.add(c.ring[0], run); b.steps < batchSteps {
			return nil
		}
		return c.turn(ctx)
	})
	for i := 0; i < len(c.ring) && err == nil; i++ {
		err = c.turn(ctx)
	}
	slices.Sort(c.prints)
	c.repeats += len(c.prints) - len(slices.Compact(c.prints))
	switch {
	case errors.Is(err, errSettled):
		return c.checkOrder()
	case err != nil:
		return err
	case c.count == 0:
		return errNoRuns
	}
	return nil
}

func (c *counter) add(b *batch, run reach.Run) *batch {
	if len(b.runs) == 0 {
		b.first = c.count
	}
	c.count++
	b.runs, b.steps = append(b.runs, run), b.steps+run.Trace.Len()+runSteps
	return b
}

// turn starts judging the batch that was being filled, and tallies the oldest.
func (c *counter) turn(ctx context.Context) error {
	full := c.ring[0]
	full.judging.Go(func() { full.judge(ctx) })
	c.ring[copy(c.ring, c.ring[1:])] = full
	c.ring[0].judging.Wait()
	return c.tally(c.ring[0])
}

// tally takes in a judged batch, and empties it.
func (c *counter) tally(b *batch) error {
	if b.err != nil || len(b.runs) == 0 {
		return b.err
	}
	for i, run := range b.runs {
		if c.seen == nil {
			c.prints = append(c.prints, b.prints[i])
		} else if c.seen.add(b.prints[i]) {
			c.repeats++
		}
		c.discrete = c.discrete || b.first+i < inspectedRuns && !looksContinuous(run.Trace)
		kept := false
		for spec, t := range c.tallies {
			t.add(run, b.first+i, &b.results[i*len(c.tallies)+spec])
			if b.first+i == 0 {
				t.Preparation = run.Trace.Preparation()
			}
			t.Preparation.Cut = t.Preparation.Cut || open(run.Trace).Preparation.Cut
			kept = kept || t.keeps(run.Trace)
		}
		if !kept && c.recycler != nil {
			c.recycler.Recycle((*tube.Sealed)(run.Trace))
		}
	}
	for _, w := range b.warnings {
		c.tallies[w.spec].warnings.add(w.Warning, "run "+labelOf(b.runs[w.run], b.first+w.run))
	}
	if c.options.Progress != nil {
		c.options.Progress(b.first+len(b.runs), b.runs[len(b.runs)-1].Progress)
	}
	b.runs, b.results, b.prints, b.warnings, b.steps = b.runs[:0], b.results[:0], b.prints[:0], b.warnings[:0], 0
	return nil
}

// findCauses evaluates the runs that r keeps once more, now with their causes.
func (c *counter) findCauses(ctx context.Context, e *runtime.Evaluator, r *Report) (err error) {
	for _, kept := range [][]Run{r.Worst, r.Examples} {
		for i := range kept {
			if run := &kept[i]; run.Trace != c.unfinished {
				if run.Result, err = e.Eval(ctx, run.Trace); err != nil {
					return inRun(run.Label, err)
				}
			}
		}
	}
	return nil
}

func open(t *reach.Tube) *tube.Data { return tube.Open((*tube.Sealed)(t)) }

// keeps reports whether the report holds the trace that was added last.
func (t *tally) keeps(trace *reach.Tube) bool {
	is := func(run Run) bool { return run.Trace == trace }
	return slices.ContainsFunc(t.Worst, is) || len(t.Examples) > 0 && is(t.Examples[len(t.Examples)-1])
}
