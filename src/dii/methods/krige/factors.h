// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_factors_h
#define dii_methods_krige_factors_h

#include "dii/methods/krige/matrices.h"
#include "dii/methods/krige/variances.h"

#include <map>
#include <mutex>

namespace dii::detail
{
/** All of a block that depends on K alone. */
template <typename T>
struct Factored
{
  PackedFactor<T>    factor;
  std::vector<float> covariances; /**< of its core */
};

/** Factorises blocks, and keeps the factors that are likely to be needed again. Under even noise they depend on no
 * value. It is thread-safe. */
template <typename T>
class Factors
{
public:
  /** With `keep`, it keeps those of the whole lattice, as far as there is room. */
  Factors(const Prior & prior, bool keep)
    : m_Factoriser(prior)
    , m_Keep(keep)
  {}

  /** `number` is the block's place in the lattice, or below -1 for a block that every volume has besides. */
  std::shared_ptr<const Factored<T>>
  Of(Index number, const Block & block, const Box & core)
  {
    const auto isConstant = [&](const std::vector<double> & shares) {
      return std::equal(shares.begin() + 1, shares.begin() + m_Factoriser.prior.geometry.count, shares.begin());
    };
    const bool even = block.brightness.empty();
    const bool constant =
      std::all_of(block.fractions.begin(), block.fractions.end(), isConstant) && (even || isConstant(block.brightness));
    std::vector<double> numbers{ even ? 0 : block.brightness[0] };
    numbers.insert(numbers.end(), core.start.begin(), core.start.end());
    numbers.insert(numbers.end(), core.size.begin(), core.size.end());
    for (std::size_t a = 0; a < block.subdomains.size() && constant; ++a)
    {
      numbers.insert(numbers.end(), { static_cast<double>(block.subdomains[a]), block.fractions[a][0] });
    }
    Key              key{ constant ? -1 : number, std::move(numbers), block.valid };
    std::unique_lock lock(m_Mutex);
    if (const auto found = m_Kept.find(key); found != m_Kept.end())
    {
      return found->second;
    }
    lock.unlock();

    const SquareMatrix<T> factor = m_Factoriser(block);
    const auto            made = std::make_shared<Factored<T>>(Factored<T>{ PackedFactor<T>(factor), {} });
    if (Count(core.size) > 0)
    {
      made->covariances = CoreCovariances(m_Factoriser.prior, block, factor, core);
    }
    lock.lock();
    // Few of the common blocks differ, and they have room of their own so that they are never crowded out.
    const bool        isCommon = constant || (even && number < -1);
    const std::size_t most = (m_Keep && even ? MostKeptBytes : 0) + (isCommon ? MostKeptBytes / 16 : 0);
    if (m_Kept.size() * made->factor.Bytes() < most)
    {
      m_Kept.emplace(std::move(key), made);
    }
    return made;
  }

private:
  /** Factors beyond this are computed again for each volume. */
  static constexpr std::size_t MostKeptBytes = std::size_t{ 560 } << 20;

  /** A block's number, or -1 if it is the same throughout; its brightness, core and constant fractions; and which of
   * its samples are valid. */
  using Key = std::tuple<Index, std::vector<double>, std::vector<std::uint8_t>>;

  Factoriser<T>                                     m_Factoriser;
  bool                                              m_Keep;
  std::mutex                                        m_Mutex;
  std::map<Key, std::shared_ptr<const Factored<T>>> m_Kept;
};
} // namespace dii::detail

#endif
