package fit

import "sync"

// progress passes the share of the work that is done on to a callback. A nil
// progress does nothing.
type progress struct {
	report      func(done float64)
	mu          sync.Mutex
	done, total float64
}

func newProgress(report func(done float64), total float64) *progress {
	if report == nil {
		return nil
	}
	return &progress{report: report, total: total}
}

func (p *progress) add(work int) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done < p.total {
		p.done += float64(work)
		p.report(min(p.done/p.total, 1))
	}
}

// reach says that at least a share of the work is done.
func (p *progress) reach(share float64) {
	if p != nil {
		p.done = max(p.done, share*p.total)
		p.report(p.done / p.total)
	}
}
