package table

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// ScanNumber reads the decimal number at the start of b, with mark as its
// decimal mark, and returns it correctly rounded with its length, which is 0 if
// there is none. A mark of 0 allows no fraction. Unlike strconv, it finds the
// end itself and needs no string.
func ScanNumber(b []byte, mark byte) (x float64, length int) {
	start := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		start = 1
	}
	mantissa, i := scanDigits(b, start, 0)
	digits, exponent := i-start, 0
	if i < len(b) && b[i] == mark && mark != 0 {
		point := i + 1
		mantissa, i = scanDigits(b, point, mantissa)
		digits, exponent = digits+i-point, point-i
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(b) && b[i]|0x20 == 'e' {
		e, n := scanExponent(b[i+1:])
		exponent, i = exponent+e, i+n
	}
	for j := start; digits > 19 && j < i && (b[j] == '0' || b[j] == mark); j++ {
		if b[j] == '0' {
			digits--
		}
	}
	switch {
	case digits > 19 || exponent > 0 || exponent <= -len(powersOfFive) || i > 40:
		return parseSlowly(b[:i], mark), i
	case mantissa < 1<<53 && exponent >= -22: // both are exact, so the quotient rounds once
		x = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		x = divide(mantissa, -exponent)
	}
	if b[0] == '-' {
		x = -x
	}
	return x, i
}

// scanDigits appends the digits from b[i] on to m, eight at a time if it can.
func scanDigits(b []byte, i int, m uint64) (uint64, int) {
	for ; len(b)-i >= 8; i += 8 {
		v := binary.LittleEndian.Uint64(b[i:]) - 0x3030303030303030
		if (v|(v+0x7676767676767676))&0x8080808080808080 != 0 {
			break
		}
		v = (v*10 + v>>8) & 0x00ff00ff00ff00ff
		v = (v*100 + v>>16) & 0x0000ffff0000ffff
		m = m*1e8 + (v*10000+v>>32)&0xffffffff
	}
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		m = m*10 + uint64(b[i]-'0')
	}
	return m, i
}

// scanExponent reads what follows an e. The length counts the e too.
func scanExponent(b []byte) (e, length int) {
	start := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		start = 1
	}
	i := start
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		e = min(e*10+int(b[i]-'0'), 1e6)
	}
	if i == start {
		return 0, 0
	}
	if b[0] == '-' {
		e = -e
	}
	return e, i + 1
}

var powersOfTen, powersOfFive = func() (ten [23]float64, five [28]uint64) {
	for k := range ten {
		ten[k] = math.Pow10(k)
	}
	five[0] = 1
	for k := 1; k < len(five); k++ {
		five[k] = 5 * five[k-1]
	}
	return ten, five
}()

// divide returns m/10^k = m/5^k/2^k. The integer quotient has 62 bits or more,
// and its last bit records a remainder, so converting it rounds correctly.
func divide(m uint64, k int) float64 {
	if m == 0 {
		return 0
	}
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(powersOfFive[k])
	m <<= up
	q, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<down)
	if remainder != 0 {
		q |= 1
	}
	return float64(int64(q)) * math.Float64frombits(uint64(1023+down-up-62-k)<<52)
}

func parseSlowly(number []byte, mark byte) float64 {
	var buffer [32]byte
	plain := append(buffer[:0], number...)
	for i, c := range plain {
		if c == mark {
			plain[i] = '.'
		}
	}
	x, _ := strconv.ParseFloat(string(plain), 64) // out of range gives ±Inf, which callers refuse
	return x
}

// AppendNumber appends the shortest text that reads back as x.
func AppendNumber(b []byte, x float64) []byte {
	if size := math.Abs(x); size != 0 && (size < 1e-5 || size >= 1e16) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}
