#include "preview/canvas.h"

#include <algorithm>
#include <cmath>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#include <stb_easy_font.h>
#include <stb_image_write.h>

namespace dii::detail
{
Canvas::Canvas(int width, int height, const Colour & colour)
  : m_Width(width)
  , m_Height(height)
  , m_Pixels(std::size_t{ 3 } * width * height)
{
  Fill(0, 0, width, height, colour);
}

void
Canvas::Fill(int x, int y, int width, int height, const Colour & colour)
{
  for (int row = std::max(y, 0); row < std::min(y + height, m_Height); ++row)
  {
    for (int column = std::max(x, 0); column < std::min(x + width, m_Width); ++column)
    {
      for (std::size_t i = 0; i < 3; ++i)
      {
        m_Pixels[3 * (static_cast<std::size_t>(row) * m_Width + column) + i] =
          static_cast<std::uint8_t>(std::lround(255 * std::clamp(colour[i], 0.0f, 1.0f)));
      }
    }
  }
}

int
Canvas::Print(int x, int y, std::string text, const Colour & colour)
{
  struct Vertex
  {
    float         x, y, z;
    std::uint32_t colour;
  };

  constexpr int zoom = 2;
  std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  std::vector<std::array<Vertex, 4>> quads(16 * text.size());
  quads.resize(
    stb_easy_font_print(0, 0, text.data(), nullptr, quads.data(), static_cast<int>(quads.size() * sizeof(quads[0]))));
  const auto pixels = [](float length) { return static_cast<int>(zoom * length); };
  for (const auto & quad : quads)
  {
    Fill(x + pixels(quad[0].x),
         y + pixels(quad[0].y),
         pixels(quad[2].x - quad[0].x),
         pixels(quad[2].y - quad[0].y),
         colour);
  }
  return x + zoom * stb_easy_font_width(text.data());
}

std::string
Canvas::ToPng() const
{
  std::string png;
  const auto  append = [](void * to, void * data, int size) {
    static_cast<std::string *>(to)->append(static_cast<char *>(data), size);
  };
  if (stbi_write_png_to_func(append, &png, m_Width, m_Height, 3, m_Pixels.data(), 0) == 0)
  {
    throw std::bad_alloc();
  }
  return png;
}
} // namespace dii::detail
