#ifndef apps_preview_canvas_h
#define apps_preview_canvas_h

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace dii::detail
{
/** Red, green and blue, from 0 to 1. */
using Colour = std::array<float, 3>;

class Canvas
{
public:
  Canvas(int width, int height, const Colour & colour);

  /** Clipped to the canvas. */
  void
  Fill(int x, int y, int width, int height, const Colour & colour);

  /** Text 14 pixels high. Characters beyond ASCII show as '?'. Returns the x where it ends. */
  int
  Print(int x, int y, std::string text, const Colour & colour);

  std::string
  ToPng() const;

private:
  int                       m_Width;
  int                       m_Height;
  std::vector<std::uint8_t> m_Pixels;
};
} // namespace dii::detail

#endif
