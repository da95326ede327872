package array

import (
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"
)

// An Allowance limits the bytes that one file may unpack to, so that a small
// file cannot exhaust the memory. Measured data shrinks far less than 50 times,
// and only a large result matters.
type Allowance struct {
	Advice string // for a file that exceeds it

	total int64
	spent atomic.Int64
}

// NewAllowance returns the allowance of a file of the given size.
func NewAllowance(fileSize int64) *Allowance {
	return &Allowance{Advice: "save it without compression", total: min(max(128<<20, 50*fileSize), math.MaxInt)}
}

// Spend takes n bytes. If fewer are left, it takes none and returns an error.
func (l *Allowance) Spend(n int64) error {
	if n < 0 || n > l.total {
		return l.exceeded()
	}
	if l.spent.Add(n) > l.total {
		l.spent.Add(-n)
		return l.exceeded()
	}
	return nil
}

func (l *Allowance) exceeded() error {
	return fmt.Errorf("it unpacks to more than the limit of %d MB for a file of its size; %s", l.total>>20, l.Advice)
}

// Charge makes a spend its size as float64 when it is first opened, so that
// arrays which nobody reads cost nothing.
func (l *Allowance) Charge(a *Array) {
	size, open := 8*int64(a.Len()), a.Open
	if size > l.total {
		a.Fault = l.exceeded()
	}
	spend := sync.OnceValue(func() error { return l.Spend(size) })
	a.Open = func(file io.ReaderAt) (io.Reader, error) {
		if err := spend(); err != nil {
			return nil, err
		}
		return open(file)
	}
}
