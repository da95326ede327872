package tailor

import (
	"cmp"
	"context"
	"slices"

	"github.com/pacstl/pacstl/runtime"
)

// A mode is a proof: facts that settle the specs. It holds the runs that have
// all of those. The modes are found by greedy set cover. A proof starts as all the
// facts of one run that no mode holds yet. Other such runs join, the most alike
// first, if the facts that they all share still prove the specs. Then the facts
// that the proof can do without are dropped, the rarest first, so that it also
// holds runs that have not been seen.

// A mode is what a run needs to be in it, and how many runs it is the first to hold.
type mode struct {
	needs facts
	runs  int
}

const (
	// effort limits the facts that the search for one mode reads, to about a second.
	// A search that is cut short gives a mode that is valid, but narrower.
	effort = 1 << 26

	// Runs with the rarest verdicts get no modes, up to this share of all. So few are
	// better left to ε, so that the tube's verdicts are decided.
	leastShare = 0.03

	// A plan may lose fewLost of new runs before conditions are tried, and mostLoss
	// before specs are given up.
	fewLost, mostLoss = 0.02, 0.05

	// One run in so many is covered only after the others, to tell how many new ones the modes lose.
	asideEvery = 5
)

// A plan is modes, and the share of new runs that they are likely to lose.
type plan struct {
	modes []mode
	loss  float64
}

// choosePlan covers the runs for all specs if that loses few. Otherwise it gives up
// specs, the costliest first, since a run that one spec loses is lost to all.
func (j *job) choosePlan(ctx context.Context, runs []facts, most int) (p plan, dropped []int, err error) {
	verdicts, err := j.judge(ctx, runs)
	if err != nil {
		return plan{}, nil, err
	}
	serve := func(specs ...int) (plan, error) { return j.cover(ctx, groupBy(specs, verdicts, runs), most) }
	served := make([]int, len(j.specs.Specs))
	for spec := range served {
		served[spec] = spec
	}
	if p, err = serve(served...); err != nil || p.loss <= mostLoss || len(served) == 1 || j.keepsAll {
		return p, nil, err
	}
	alone := make([]plan, len(served))
	for spec := range alone {
		if alone[spec], err = serve(spec); err != nil {
			return plan{}, nil, err
		}
	}
	slices.SortStableFunc(served, func(a, b int) int {
		return cmp.Or(cmp.Compare(alone[a].loss, alone[b].loss), cmp.Compare(len(alone[a].modes), len(alone[b].modes)))
	})
	for kept := len(served) - 1; kept > 0; kept-- {
		if alone[served[kept-1]].loss > mostLoss {
			continue
		}
		if fewer, err := serve(served[:kept]...); err != nil || fewer.loss <= mostLoss {
			return fewer, slices.Sorted(slices.Values(served[kept:])), err
		}
	}
	return p, nil, nil
}

// cover returns at least one mode, and at most most.
func (j *job) cover(ctx context.Context, groups []group, most int) (p plan, err error) {
	total := 0
	for _, g := range groups {
		total += len(g.runs)
	}
	count, done, remaining, aside, lost := len(j.list)*len(j.times), 0, total, 0, 0
	for _, g := range groups {
		c := coverer{ctx: ctx, trials: max(effort/max(count, 1), 64), support: make([]int, count)}
		if c.prover, err = j.newProver(g.verdicts); err != nil {
			return plan{}, err
		}
		var parts [2][]facts
		for i, run := range g.runs {
			part := (i%asideEvery + 1) / asideEvery
			parts[part] = append(parts[part], run)
		}
		first := len(p.modes)
		room := first + ((most-first)*len(g.runs)+remaining-1)/remaining
		var seen []facts
		for part, left := range parts {
			c.count(left)
			seen = append(seen, left...)
			for k := first; k < len(p.modes); k++ {
				left = p.modes[k].take(left)
			}
			aside, lost = aside+part*len(parts[part]), lost+part*len(left)
			for len(left) > 0 && len(p.modes) < room {
				m := mode{needs: c.prune(c.grow(left[0], left, seen))}
				if c.err != nil {
					return plan{}, c.err
				}
				left = m.take(left)
				p.modes, done = append(p.modes, m), done+m.runs
				// Later modes hold fewer runs, so at this rate the room will not do.
				if made := len(p.modes) - first; j.keepsAll && made >= 8 && (len(seen)-len(left))*(room-first) < len(seen)*made {
					room = len(p.modes)
				}
				j.progress(0.4 + 0.6*float64(done)/float64(total))
			}
		}
		remaining -= len(g.runs)
	}
	p.loss = float64(lost) / float64(max(aside, 1))
	return p, nil
}

// take counts the runs that m holds, and returns the others.
func (m *mode) take(runs []facts) []facts {
	rest := slices.DeleteFunc(slices.Clone(runs), func(run facts) bool { return m.needs.lacking(run) == 0 })
	m.runs += len(runs) - len(rest)
	return rest
}

// A group is the runs that give each spec the same verdict.
type group struct {
	verdicts []runtime.Verdict
	runs     []facts
}

// judge returns, by run and then by spec, the verdicts that the facts prove.
func (j *job) judge(ctx context.Context, runs []facts) ([][]runtime.Verdict, error) {
	specs := len(j.specs.Specs)
	verdicts := slices.Collect(slices.Chunk(make([]runtime.Verdict, len(runs)*specs), specs))
	for spec := range specs {
		for _, verdict := range []runtime.Verdict{runtime.True, runtime.False} {
			wanted := make([]runtime.Verdict, specs)
			wanted[spec] = verdict
			p, err := j.newProver(wanted)
			if err != nil {
				return nil, err
			}
			for i, run := range runs {
				if verdicts[i][spec] != runtime.Undefined {
					continue
				}
				if proved, err := p.proves(ctx, run); err != nil {
					return nil, err
				} else if proved {
					verdicts[i][spec] = verdict
				}
			}
		}
	}
	return verdicts, nil
}

// groupBy groups the runs by their verdicts on some specs. It returns the groups
// that get modes, the largest first.
func groupBy(specs []int, verdicts [][]runtime.Verdict, runs []facts) (groups []group) {
	for i, run := range runs {
		wanted := make([]runtime.Verdict, len(verdicts[i]))
		for _, spec := range specs {
			wanted[spec] = verdicts[i][spec]
		}
		at := slices.IndexFunc(groups, func(g group) bool { return slices.Equal(g.verdicts, wanted) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{verdicts: wanted})
		}
		groups[at].runs = append(groups[at].runs, run)
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(len(b.runs), len(a.runs)) })
	kept := len(groups)
	for left := 0; kept > 1; kept-- {
		if left += len(groups[kept-1].runs); float64(left) >= leastShare*float64(len(runs)) {
			break
		}
	}
	return groups[:kept]
}

// A coverer finds proofs. After an error nothing proves anything.
type coverer struct {
	ctx     context.Context
	prover  *prover
	trials  int   // the most evaluations for growing one proof, and for pruning it
	support []int // by fact: how many runs have it
	err     error
}

// count adds some runs to the support.
func (c *coverer) count(runs []facts) {
	for _, run := range runs {
		for fact := range run.all {
			c.support[fact]++
		}
	}
}

func (c *coverer) proves(known facts) (proved bool) {
	if c.err == nil {
		proved, c.err = c.prover.proves(c.ctx, known)
	}
	return proved
}

// grow returns the facts that seed shares with as many runs as it can, taken from
// each of the lists in turn.
func (c *coverer) grow(seed facts, lists ...[]facts) facts {
	shared, next, trials := slices.Clone(seed), slices.Clone(seed), c.trials
	shared.common(seed, c.prover.relevant)
	for _, list := range lists {
		type candidate struct {
			run      facts
			distance int
		}
		candidates := make([]candidate, len(list))
		for i, run := range list {
			candidates[i] = candidate{run, shared.lacking(run)}
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
		for _, other := range candidates {
			if shared.lacking(other.run) == 0 || trials == 0 {
				continue
			}
			trials--
			if next.common(shared, other.run); c.proves(next) {
				shared, next = next, shared
			}
		}
	}
	return shared
}

// prune drops facts from a proof, and returns it. It tries to drop many at once,
// and halves those that it cannot.
func (c *coverer) prune(proof facts) facts {
	order, trials := slices.Collect(proof.all), c.trials
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.support[a], c.support[b]) })
	var drop func(some []int)
	drop = func(some []int) {
		if trials--; trials < 0 {
			return
		}
		for _, fact := range some {
			proof.remove(fact)
		}
		if c.proves(proof) {
			return
		}
		for _, fact := range some {
			proof.add(fact)
		}
		if half := len(some) / 2; half > 0 {
			drop(some[:half])
			drop(some[half:])
		}
	}
	drop(order)
	return proof
}
