package stream

import "github.com/pacstl/pacstl/runtime/internal/rho"

// verdict is a set of the three verdicts.
type verdict uint8

const (
	undecided verdict = 1 << iota
	proved
	refuted
)

func verdictOf(r rho.Range) verdict {
	switch {
	case r.True():
		return proved
	case r.False():
		return refuted
	}
	return undecided
}

// verdicts is a ring of verdicts that can be searched without visiting every
// step: each level holds the unions of the level below, eight at a time.
type verdicts struct {
	kept   bool
	levels [][]verdict
}

const fanBits = 3

func (v *verdicts) reset(size step) {
	v.levels = nil
	for ; size >= 1<<fanBits; size >>= fanBits {
		v.levels = append(v.levels, make([]verdict, size))
	}
}

func (v *verdicts) set(i step, to verdict) {
	for _, level := range v.levels {
		at := int(i) & (len(level) - 1)
		if level[at] == to {
			return
		}
		level[at] = to
		group := (*[1 << fanBits]verdict)(level[at>>fanBits<<fanBits:])
		to = group[0] | group[1] | group[2] | group[3] | group[4] | group[5] | group[6] | group[7]
		i >>= fanBits
	}
}

// seek returns the first step with a verdict in want, going from from in the
// direction dir, which is ±1, and stopping before stop. If there is none it returns stop.
func (v *verdicts) seek(from, stop, dir step, want verdict) step {
	const fan = 1 << fanBits
	for l := 0; (stop-from)*dir > 0; {
		level, shift := v.levels[l], uint(l*fanBits)
		block := from >> shift
		if level[int(block)&(len(level)-1)]&want != 0 {
			if l == 0 {
				return from
			}
			l--
			continue
		}
		edge := block // the first block of a group, if this step crosses into a new one
		if from = block<<shift - 1; dir > 0 {
			edge = block + 1
			from = edge << shift
		}
		if edge%fan == 0 && l+1 < len(v.levels) {
			l++
		}
	}
	return stop
}
