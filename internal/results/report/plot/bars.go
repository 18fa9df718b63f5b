package plot

import "strconv"

const (
	barHeight  = 11
	barPitch   = 14
	clusterGap = 8
	// widestName is how much of the width a name beside the bars may take.
	widestName = width * 0.33
)

// Bars is clusters of horizontal bars on one scale from 0.
type Bars struct {
	Title string
	// Axis names the quantity and its unit.
	Axis string
	// Legend names each series, or is empty for one that does not occur.
	Legend   []string
	Clusters []Cluster
}

// Cluster is bars that belong together.
type Cluster struct {
	Name string
	Bars []Bar
}

// Bar is one part, or several end to end. A bar without any has only its Text.
type Bar struct {
	// Name stands before the bar where the legend does not tell the bars apart.
	Name  string
	Parts []Part
	// Text stands behind the bar.
	Text string
}

// Part is a length in the style of a series.
type Part struct {
	Series int
	Value  float64
}

// Draw draws the chart whole.
func (b Bars) Draw() Figure { return b.draw(b.layOut(), b.Title, b.Clusters) }

// Pages draws the chart in pieces that fit on a printed page, all to one scale.
func (b Bars) Pages() []Figure {
	const tallest = 700
	l := b.layOut()
	var pages []Figure
	for rest, title := b.Clusters, b.Title; len(rest) > 0; title = b.Title + " (continued)" {
		n := 1
		for n < len(rest) && l.height(rest[:n+1]) <= tallest {
			n++
		}
		pages, rest = append(pages, b.draw(l, title, rest[:n])), rest[n:]
	}
	return pages
}

type barLayout struct {
	x axis
	// headed puts the clusters' names above their bars instead of beside them.
	headed bool
}

func (b Bars) layOut() barLayout {
	var longest, clusterName, barName float64
	whole := true
	for _, cluster := range b.Clusters {
		clusterName = max(clusterName, textWidth(cluster.Name))
		for _, bar := range cluster.Bars {
			longest, barName = max(longest, bar.length()), max(barName, textWidth(bar.Name))
			whole = whole && isWhole(bar.length())
		}
	}
	l := barLayout{x: roundAxis(0, longest, whole), headed: barName > 0 || clusterName > widestName}
	if l.x.from = 2*margin + clusterName; l.headed {
		l.x.from = 2*margin + min(barName, widestName)
	}
	// The axis is as long as leaves room for the text behind each bar.
	span := width - 3*margin - l.x.from
	for _, cluster := range b.Clusters {
		for _, bar := range cluster.Bars {
			if length := bar.length(); length > 0 {
				span = min(span, (width-margin-l.x.from-min(textWidth(bar.Text), widestName))*l.x.high/length)
			}
		}
	}
	l.x.to = l.x.from + span
	return l
}

func (b Bar) length() (sum float64) {
	for _, part := range b.Parts {
		sum += part.Value
	}
	return sum
}

func (l barLayout) height(clusters []Cluster) (sum float64) {
	for _, cluster := range clusters {
		if sum += float64(barPitch*len(cluster.Bars) + clusterGap); l.headed {
			sum += lineHeight
		}
	}
	return sum
}

func (b Bars) draw(l barLayout, title string, clusters []Cluster) Figure {
	c := newCanvas(title)
	c.legend(b.Legend, func(series int, x, y float64) { c.bar(series, x, y, keyWidth, "") })
	c.grid(l.x, c.y+l.height(clusters))
	for _, cluster := range clusters {
		if c.y += clusterGap / 2; l.headed {
			c.label(l.x.from+4, c.y+lineHeight/2, fit(cluster.Name, width-margin-4-l.x.from), fromLeft)
			c.y += lineHeight
		} else {
			c.label(l.x.from-margin, c.y+float64(barPitch*len(cluster.Bars))/2, cluster.Name, toRight)
		}
		for _, bar := range cluster.Bars {
			y, sum := c.y+barPitch/2, 0.0
			c.label(l.x.from-margin, y, fit(bar.Name, widestName), toRight+small)
			for _, part := range bar.Parts {
				start := l.x.at(sum)
				sum += part.Value
				c.bar(part.Series, start, y, l.x.at(sum)-start, b.Legend[part.Series]+": "+strconv.FormatFloat(part.Value, 'f', -1, 64))
			}
			c.label(l.x.at(sum)+4, y, fit(bar.Text, widestName), small)
			c.y += barPitch
		}
		c.y += clusterGap / 2
	}
	c.bottomAxis(l.x, b.Axis)
	return c.finish()
}
