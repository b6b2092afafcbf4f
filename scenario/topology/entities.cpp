#include <algorithm>

#include "attributes.hpp"

namespace dsb::topology {
namespace {

/// Each entity and then its character: those of Latin-1, which GML prescribes, and HTML's other letters and marks.
constexpr std::string_view entities =
    "&nbsp;\u00a0&iexcl;¡&cent;¢&pound;£&curren;¤&yen;¥&brvbar;¦&sect;§&uml;¨&copy;©&ordf;ª&laquo;«&not;¬&shy;\u00ad"
    "&reg;®&macr;¯&deg;°&plusmn;±&sup2;²&sup3;³&acute;´&micro;µ&para;¶&middot;·&cedil;¸&sup1;¹&ordm;º&raquo;»"
    "&frac14;¼&frac12;½&frac34;¾&iquest;¿&Agrave;À&Aacute;Á&Acirc;Â&Atilde;Ã&Auml;Ä&Aring;Å&AElig;Æ&Ccedil;Ç"
    "&Egrave;È&Eacute;É&Ecirc;Ê&Euml;Ë&Igrave;Ì&Iacute;Í&Icirc;Î&Iuml;Ï&ETH;Ð&Ntilde;Ñ&Ograve;Ò&Oacute;Ó&Ocirc;Ô"
    "&Otilde;Õ&Ouml;Ö&times;×&Oslash;Ø&Ugrave;Ù&Uacute;Ú&Ucirc;Û&Uuml;Ü&Yacute;Ý&THORN;Þ&szlig;ß&agrave;à&aacute;á"
    "&acirc;â&atilde;ã&auml;ä&aring;å&aelig;æ&ccedil;ç&egrave;è&eacute;é&ecirc;ê&euml;ë&igrave;ì&iacute;í&icirc;î"
    "&iuml;ï&eth;ð&ntilde;ñ&ograve;ò&oacute;ó&ocirc;ô&otilde;õ&ouml;ö&divide;÷&oslash;ø&ugrave;ù&uacute;ú&ucirc;û"
    "&uuml;ü&yacute;ý&thorn;þ&yuml;ÿ"
    "&OElig;Œ&oelig;œ&Scaron;Š&scaron;š&Zcaron;Ž&zcaron;ž&Yuml;Ÿ&mu;μ&ndash;–&mdash;—&lsquo;‘&rsquo;’&ldquo;“"
    "&rdquo;”&bull;•&hellip;…&euro;€&trade;™&larr;←&rarr;→&harr;↔&le;≤&ge;≥&";

}  // namespace

std::string without_named_entities(std::string_view text) {
  constexpr std::size_t longest = 8;
  std::string plain;
  while (!text.empty()) {
    const std::string_view entity = text.substr(0, text.substr(0, longest).find(';') + 1);
    const std::size_t found = entity.starts_with('&') ? entities.find(entity) : std::string_view::npos;
    if (found == std::string_view::npos) {
      plain += text[0];
      text.remove_prefix(1);
    } else {
      const std::string_view rest = entities.substr(found + entity.size());
      plain += rest.substr(0, rest.find('&'));
      text.remove_prefix(entity.size());
    }
  }
  return plain;
}

}  // namespace dsb::topology
