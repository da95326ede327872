package tailor

import "math/bits"

// facts is a set of facts. That bound k holds at a step has the number k·steps + step.
type facts []uint64

func newFacts(count int) facts { return make(facts, (count+63)/64) }

func (f facts) bit(i int) int { return int(f[i/64] >> (i % 64) & 1) }
func (f facts) add(i int)     { f[i/64] |= 1 << (i % 64) }
func (f facts) remove(i int)  { f[i/64] &^= 1 << (i % 64) }

// lacking counts the facts of f that g does not have.
func (f facts) lacking(g facts) (count int) {
	for i, word := range f {
		count += bits.OnesCount64(word &^ g[i])
	}
	return count
}

// common sets f to the facts that a and b share.
func (f facts) common(a, b facts) {
	for i := range f {
		f[i] = a[i] & b[i]
	}
}

// all yields the facts' numbers in order.
func (f facts) all(yield func(int) bool) {
	for i, word := range f {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
