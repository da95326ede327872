package stream

import (
	"math/bits"

	"github.com/pacstl/pacstl/runtime/internal/rho"
)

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
// step. A word holds eight, a byte each, and each level holds the unions of the
// words of the level below.
type verdicts struct {
	kept   bool
	levels [][]uint64
}

func (v *verdicts) reset(size step) {
	v.levels = nil
	for ; size >= 8; size /= 8 {
		v.levels = append(v.levels, make([]uint64, size/8))
	}
}

func (v *verdicts) set(i step, to verdict) {
	union := uint64(to)
	for _, level := range v.levels {
		word, shift := &level[int(i>>3)&(len(level)-1)], i&7*8
		changed := *word&^(0xff<<shift) | union<<shift
		if changed == *word {
			return
		}
		*word, union = changed, changed|changed>>32
		union |= union >> 16
		union = (union | union>>8) & 0xff
		i >>= 3
	}
}

// seek returns the first step with a verdict in want, going from from in the
// direction dir, which is ±1, and stopping before stop. If there is none it returns stop.
func (v *verdicts) seek(from, stop, dir step, want verdict) step {
	wanted := uint64(want) * 0x0101010101010101
	for l := 0; (stop-from)*dir > 0; {
		level, shift := v.levels[l], uint(3*l)
		entry := from >> shift
		word := level[int(entry>>3)&(len(level)-1)] & wanted

		// Move to the nearest match in the word, or else just past the word.
		if dir > 0 {
			word &= ^uint64(0) << (entry & 7 * 8)
			from = max(from, (entry&^7+step(bits.TrailingZeros64(word)/8))<<shift)
		} else {
			word &= ^uint64(0) >> (56 - entry&7*8)
			from = min(from, (entry&^7+8-step(bits.LeadingZeros64(word)/8))<<shift-1)
		}
		switch {
		case word == 0:
			l = min(l+1, len(v.levels)-1)
		case l > 0:
			l--
		case (stop-from)*dir > 0:
			return from
		}
	}
	return stop
}
