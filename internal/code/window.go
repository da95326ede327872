package code

import (
	"errors"
	"fmt"
	"math"
)

// CheckWindow reports what is wrong with the window [lo, hi], if anything.
func CheckWindow(lo, hi float64) error {
	// Rounding may put 3*0.1 after 0.3.
	const rounding = 1 + 0x1p-50
	switch {
	case math.IsNaN(lo) || math.IsNaN(hi):
		return errors.New("a bound of this window is undefined")
	case lo < 0 || hi < 0:
		return fmt.Errorf("a time bound cannot be negative, and this one is %v; to look back, use H, O or since", min(lo, hi))
	case math.IsInf(lo, 1):
		return errors.New("a window cannot start at inf")
	case lo > hi*rounding:
		return fmt.Errorf("the window starts at %v, after its end at %v", lo, hi)
	}
	return nil
}
