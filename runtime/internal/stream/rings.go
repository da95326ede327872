package stream

import "github.com/pacstl/pacstl/runtime/internal/rho"

// All rings have one size, a power of 2, and hold the steps from oldest up to
// arrived. Step 0 alone outlives them, for Options.FromStart.

// store sets n's value at step i.
func (m *Monitor) store(n *node, i step, r rho.Range) {
	if i < m.oldest {
		n.first = r
		return
	}
	n.values[i&m.mask] = r
	if n.verdicts.kept {
		n.verdicts.set(i, verdictOf(r))
	}
}

// value returns what is known of n at step i.
func (m *Monitor) value(n *node, i step) rho.Range {
	if i < m.oldest {
		return n.first
	}
	return n.values[i&m.mask]
}

func (m *Monitor) timeOf(i step) float64 {
	if i == 0 {
		return m.clock.start
	}
	return m.times[i&m.mask]
}

// nextSlot returns the place of the step that is about to come.
func (m *Monitor) nextSlot() step {
	if m.arrived-m.oldest > m.mask {
		m.makeRoom()
	}
	return m.arrived & m.mask
}

// makeRoom lets go of the steps that nothing will read again, and grows the
// rings if that frees less than half.
func (m *Monitor) makeRoom() {
	oldest := m.arrived - 1
	if m.told < m.mostTold && !m.root.once {
		oldest = min(oldest, m.told)
	}
	for i := range m.nodes {
		n := &m.nodes[i]
		switch n.first = m.value(n, 0); {
		case n.once && (n.done > 0 || n.sameStep()):
		case n.window != nil:
			oldest = min(oldest, n.oldestNeeded())
		default:
			oldest = min(oldest, max(n.done-1, 0))
		}
	}
	m.oldest = oldest
	if size := m.mask + 1; m.arrived-m.oldest > size/2 {
		m.resize(2 * size)
	}
}

func (m *Monitor) resize(size step) {
	m.times = regrown(m, m.times, size)
	for i := range m.nodes {
		n := &m.nodes[i]
		n.values = regrown(m, n.values, size)
		if n.window != nil && n.method != behind && n.method != exactBehind && !n.once {
			n.spans = regrown(m, n.spans, size)
		}
		if n.verdicts.kept {
			n.verdicts.reset(size)
			for j := m.oldest; j < m.arrived; j++ {
				n.verdicts.set(j, verdictOf(n.values[j&(size-1)]))
			}
		}
	}
	m.mask = size - 1
}

func regrown[T any](m *Monitor, ring []T, size step) []T {
	grown := make([]T, size)
	for i := m.oldest; i < m.arrived; i++ {
		grown[i&(size-1)] = ring[i&m.mask]
	}
	return grown
}
