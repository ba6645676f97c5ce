package server

import (
	"errors"
	"io"
	"mime/multipart"
	"net/url"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"
	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/fault"
	"spate/internal/question"
	"spate/internal/report/answer"
	"spate/web/templates"
)

// maxQuestion is the size in bytes of the largest question with its files, which stay in memory.
const maxQuestion = 32 << 20

// pickerWidths are the widths in CSS pixels at which the map is shown. They are fixed, because a
// browser reports a click in pixels of the screen and does not say how large the image was.
var pickerWidths = []struct {
	size  string
	width int
}{{"wide", 560}, {"narrow", 300}}

func clickable(f question.Field) bool { return f.Kind == question.Point || f.Kind == question.Points }

// clickField names a field's map. A click on it sends that name with ".x" and ".y".
func clickField(f question.Field, size string) string { return f.Name + "-map-" + size }

// pickerMaps returns the maps of each field that can be clicked.
func (t topic) pickerMaps(entries url.Values) map[string][]templates.PickerMap {
	all := map[string][]templates.PickerMap{}
	for _, f := range t.question.Fields {
		if !clickable(f) {
			continue
		}
		for _, p := range pickerWidths {
			query := url.Values{"size": {p.size}}
			if marks := entries.Get(f.Name); marks != "" && len(marks) < maxAddress/3 {
				query.Set("mark", marks)
			}
			width, height := answer.PickerMap(t.result.Data, nil).Dimensions(figureSizes[p.size])
			all[f.Name] = append(all[f.Name], templates.PickerMap{Name: clickField(f, p.size), Size: p.size, Image: templates.Image{
				Src: withQuery(t.path()+"/map.png", query), Width: p.width, Height: (height*p.width + width/2) / width,
			}})
		}
	}
	return all
}

// sendPickerMap marks each line of "mark" that is a point. The form tells of the others.
func (s *server) sendPickerMap(c echo.Context, t topic) error {
	var marks []orb.Point
	for line := range strings.Lines(c.QueryParam("mark")) {
		points, _ := spec.ParsePoints("mark", line)
		for _, p := range points {
			marks = append(marks, orb.Point{p.X, p.Y})
		}
	}
	return s.sendFigure(c, t.run.ID, answer.PickerMap(t.result.Data, marks))
}

// clickOn returns the pixel at which the image of that name was clicked, if it was.
func clickOn(form url.Values, name string) (orb.Point, bool) {
	x, xErr := strconv.ParseFloat(form.Get(name+".x"), 64)
	y, yErr := strconv.ParseFloat(form.Get(name+".y"), 64)
	return orb.Point{x, y}, xErr == nil && yErr == nil
}

// addClick adds to the form the place that was clicked on a field's map, if one was.
func (t topic) addClick(form url.Values, f question.Field) error {
	for _, p := range pickerWidths {
		size := figureSizes[p.size]
		pixel, clicked := clickOn(form, clickField(f, p.size))
		if !clicked {
			continue
		}
		width, _ := answer.PickerMap(t.result.Data, nil).Dimensions(size)
		scale := float64(width) / float64(p.width)
		place, ok := answer.Picked(t.result.Data, size, orb.Point{scale * pixel[0], scale * pixel[1]})
		if !ok {
			return fault.Inputf(f.Name, "That was outside the map’s frame. Click inside it, or type the coordinates.")
		}
		form.Add(f.Name, place)
	}
	return nil
}

// questionInput reads a question's form, with its clicks, its uploads and the earlier ones that it keeps.
func (s *server) questionInput(c echo.Context, t topic) (in question.Input, err error) {
	tooLarge := fault.Inputf("", "The files are larger than %d MB. Use a coarser grid or a simpler outline, or run “webapp ask”.", maxQuestion>>20)
	if err := parseForm(c, maxQuestion, tooLarge); err != nil {
		return in, err
	}
	r := c.Request()
	earlier, remembered := s.runner.find(t.run.ID, t.question, r.Form.Get(templates.EarlierField))
	in.Files = map[string]question.Upload{}
	for _, f := range t.question.Fields {
		switch {
		case clickable(f):
			err = t.addClick(r.Form, f)
		case f.Kind != question.File:
		case r.MultipartForm != nil && len(r.MultipartForm.File[f.Name]) > 0:
			in.Files[f.Name], err = readUpload(r.MultipartForm.File[f.Name][0])
		case !r.Form.Has(templates.KeepField(f)):
		case remembered && earlier.input.Files[f.Name].Name != "":
			in.Files[f.Name] = earlier.input.Files[f.Name]
		default:
			err = fault.Inputf(f.Name, "Spate no longer has the file that you gave for “%s”. Choose it again.", f.Label)
		}
		if err != nil {
			return in, err
		}
	}
	in.Values = t.question.Entries(r.Form)
	return in, nil
}

func readUpload(h *multipart.FileHeader) (question.Upload, error) {
	file, err := h.Open()
	if err != nil {
		return question.Upload{}, err
	}
	content, err := io.ReadAll(file)
	return question.Upload{Name: cleanName(h.Filename), Data: content}, errors.Join(err, file.Close())
}
