package chart

import (
	"fmt"
	"image/color"
	"math"
)

// The colours of Okabe and Ito, which colour-blind readers can tell apart, and two greys.
var (
	Blue      = RGB(0x0072b2)
	Vermilion = RGB(0xd55e00)
	Green     = RGB(0x009e73)
	Purple    = RGB(0xcc79a7)
	Orange    = RGB(0xe69f00)
	Sky       = RGB(0x56b4e9)
	Ink       = RGB(0x000000)
	Grey      = RGB(0x777777)
	Slate     = RGB(0x555555)
)

// Palette is the order in which series take their colours.
var Palette = []color.NRGBA{Blue, Vermilion, Green, Purple, Orange, Sky, Ink, Grey}

// RGB is the opaque colour 0xRRGGBB.
func RGB(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Faded makes a colour translucent.
func Faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// CSS writes a colour for a browser.
func CSS(c color.NRGBA) string {
	if c.A < 255 {
		return fmt.Sprintf("#%02x%02x%02x%02x", c.R, c.G, c.B, c.A)
	}
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// Paint is the colour that the look is drawn in. Bars and bands let what is behind them show through.
func (l Look) Paint() color.NRGBA {
	switch l.Style {
	case Bars:
		return Faded(l.Colour, 100)
	case Band:
		return Faded(l.Colour, 60)
	}
	return l.Colour
}

// Viridis is the colour at a share of the way from dark purple to yellow.
func Viridis(share float64) color.NRGBA {
	stops := [...]uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	place := max(0, min(1, share)) * float64(len(stops)-1)
	i := min(int(place), len(stops)-2)
	from, to := RGB(stops[i]), RGB(stops[i+1])
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (place-float64(i))*(float64(b)-float64(a))))
	}
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}
